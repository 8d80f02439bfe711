fn main() -> std::process::ExitCode {
    shared::lambda::serve(reset_password::api())
}
