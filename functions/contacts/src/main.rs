fn main() -> std::process::ExitCode {
    shared::lambda::serve(contacts::api())
}
