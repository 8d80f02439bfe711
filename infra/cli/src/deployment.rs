//! Finds a deployment: its settings, and the way to its AWS services.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use aws_credential_types::Credentials;
use aws_sdk_cloudformation::error::{DisplayErrorContext, ProvideErrorMetadata};
use aws_types::SdkConfig;
use serde::Deserialize;
use shared::domain::{Caller, Clock, Settings, SystemClock, Timestamp};
use shared::keys::Vault;
use shared::{App, Call, web};
use url::Url;

use crate::Error;

#[derive(clap::Args)]
pub struct Place {
    /// The CloudFormation stack. Credentials and region are found as by the AWS CLI.
    #[arg(long, value_name = "NAME", global = true)]
    stack: Option<String>,
    /// The local stack, such as http://127.0.0.1:8700.
    #[arg(long, value_name = "URL", global = true)]
    local: Option<Url>,
}

pub struct Deployment {
    pub app: App,
    pub aws: SdkConfig,
}

/// The local stack's clock may have been put forward.
struct Ahead(Duration);

impl Clock for Ahead {
    fn now(&self) -> Timestamp {
        SystemClock.now() + self.0
    }
}

impl Deployment {
    pub async fn find(place: Place) -> Result<Self, Error> {
        match (place.stack, place.local) {
            (Some(name), None) => Self::on_aws(&name).await,
            (None, Some(url)) => Self::local(&url)
                .await
                .map_err(|error| format!("no local stack at {url}: {error}").into()),
            _ => Err("give either --stack NAME or --local URL".into()),
        }
    }

    pub fn call(&self) -> Call {
        self.app.call(Caller::internal("cli"))
    }

    pub fn vault(&self) -> Vault {
        Vault::new(self.app.settings.clone(), &self.aws)
    }

    async fn local(url: &Url) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Info {
            dynamodb_endpoint: String,
            now: Timestamp,
            settings: BTreeMap<String, String>,
        }
        let answer = web::client(false)?.get(url.join("/_local/info")?).send().await;
        let info: Info = serde_json::from_slice(&web::read(answer, 1 << 20).await?)?;
        let credentials = Credentials::new("operator", "local", None, None, "local");
        let aws = shared::aws::config("us-east-1", credentials, Some(&info.dynamodb_endpoint));
        let clock = Ahead(SystemClock.now().until(info.now));
        Ok(Self {
            app: App::new(Settings::read(&info.settings)?.into(), &aws, Arc::new(clock)),
            aws,
        })
    }

    /// The settings are the stack's parameters and outputs, and over them the environment's.
    async fn on_aws(name: &str) -> Result<Self, Error> {
        let aws = aws_config::load_defaults(aws_config::BehaviorVersion::latest()).await;
        let answer = aws_sdk_cloudformation::Client::new(&aws)
            .describe_stacks()
            .stack_name(name)
            .send()
            .await;
        let answer = answer.map_err(|error| {
            let cause =
                error.message().map_or_else(|| DisplayErrorContext(&error).to_string(), Into::into);
            format!("the stack {name} cannot be read: {cause}")
        })?;
        let stack = answer.stacks().first().ok_or_else(|| format!("there is no stack {name}"))?;

        let parameters =
            stack.parameters().iter().map(|one| one.parameter_key().zip(one.parameter_value()));
        let outputs = stack.outputs().iter().map(|one| one.output_key().zip(one.output_value()));
        // These two groups are whole only inside a function, and the command needs neither.
        let usable = parameters
            .chain(outputs)
            .flatten()
            .filter(|(key, _)| !key.starts_with("Proxy") && !key.starts_with("Oidc"));
        let mut values: BTreeMap<_, _> =
            usable.map(|(key, value)| (setting_of(key), value.to_owned())).collect();
        values.extend(
            std::env::vars_os()
                .filter_map(|(name, value)| name.into_string().ok().zip(value.into_string().ok())),
        );
        let settings = Settings::read(&values)
            .map_err(|error| format!("the stack {name} is no finished Latchkey: {error}"))?;
        Ok(Self { app: App::new(settings.into(), &aws, Arc::new(SystemClock)), aws })
    }
}

/// `MailFrom` is `LATCHKEY_MAIL_FROM`.
fn setting_of(key: &str) -> String {
    let letters = key
        .chars()
        .flat_map(|c| c.is_uppercase().then_some('_').into_iter().chain([c.to_ascii_uppercase()]));
    "LATCHKEY".chars().chain(letters).collect()
}
