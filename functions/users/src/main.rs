fn main() -> std::process::ExitCode {
    shared::lambda::serve(users::api())
}
