fn main() -> std::process::ExitCode {
    shared::lambda::serve(me::api())
}
