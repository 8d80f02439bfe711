fn main() -> std::process::ExitCode {
    shared::lambda::serve(check_email::api())
}
