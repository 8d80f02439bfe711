fn main() -> std::process::ExitCode {
    shared::lambda::serve(oauth::api())
}
