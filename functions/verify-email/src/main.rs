fn main() -> std::process::ExitCode {
    shared::lambda::serve(verify_email::api())
}
