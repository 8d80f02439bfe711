fn main() -> std::process::ExitCode {
    shared::lambda::serve(sign_in_link::api())
}
