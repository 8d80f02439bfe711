use keygen::Keygen;

fn main() -> std::process::ExitCode {
    shared::lambda::work_despite_settings(Keygen::new, Keygen::handle)
}
