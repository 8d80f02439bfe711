//! The custom resource that makes a deployment's keys. No key passes through CloudFormation.

use aws_types::SdkConfig;
use serde::Deserialize;
use serde_json::{Value, json};
use shared::domain::Caller;
use shared::domain::settings::SettingError;
use shared::keys::Vault;
use shared::{App, Problem, Result, web};

/// It runs even with a wrong setting, to fail the deployment with that setting's name.
pub struct Keygen(Result<(App, Vault), SettingError>);

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Request {
    request_type: String,
    #[serde(rename = "ResponseURL")]
    response_url: url::Url,
    stack_id: String,
    request_id: String,
    logical_resource_id: String,
}

impl Keygen {
    pub fn new(app: Result<App, SettingError>, aws: &SdkConfig) -> Self {
        Self(app.map(|app| (app.clone(), Vault::new(app.settings, aws))))
    }

    pub async fn handle(&self, event: Value) -> Result<Value> {
        let request: Request = serde_json::from_value(event)
            .map_err(|_| Problem::Unavailable("the event is no custom resource request".into()))?;
        let outcome = match &self.0 {
            // The secrets outlive the stack, as the table does.
            _ if request.request_type == "Delete" => Ok(()),
            Ok((app, vault)) => vault.provision(app.call(Caller::internal("keygen")).now).await,
            Err(wrong) => Err(Problem::Unavailable(wrong.to_string())),
        };
        let response = json!({
            "Status": if outcome.is_ok() { "SUCCESS" } else { "FAILED" },
            "Reason": outcome.err().map(|problem| problem.to_string()),
            "PhysicalResourceId": "keys",
            "StackId": request.stack_id,
            "RequestId": request.request_id,
            "LogicalResourceId": request.logical_resource_id,
        });
        // The URL is presigned for a body with no content type.
        let client = web::client(request.response_url.scheme() == "https")?;
        let sent = client.put(request.response_url).body(response.to_string()).send().await;
        web::read(sent.and_then(|answer| answer.error_for_status()), 4096).await.and(Ok(response))
    }
}
