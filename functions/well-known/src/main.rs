fn main() -> std::process::ExitCode {
    shared::lambda::serve(well_known::api())
}
