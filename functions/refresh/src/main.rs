fn main() -> std::process::ExitCode {
    shared::lambda::serve(refresh::api())
}
