fn main() -> std::process::ExitCode {
    shared::lambda::serve(change_email::api())
}
