fn main() -> std::process::ExitCode {
    shared::lambda::serve(switch_org::api())
}
