fn main() -> std::process::ExitCode {
    shared::lambda::serve(sessions::api())
}
