fn main() -> std::process::ExitCode {
    shared::lambda::serve(orgs::api())
}
