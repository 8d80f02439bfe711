fn main() -> std::process::ExitCode {
    shared::lambda::serve(factors::api())
}
