fn main() -> std::process::ExitCode {
    shared::lambda::serve(login::api())
}
