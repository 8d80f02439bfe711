fn main() -> std::process::ExitCode {
    shared::lambda::serve(events::api())
}
