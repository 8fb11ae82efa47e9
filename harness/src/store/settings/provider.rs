//! Where models are served, and which key may go there.

use evolve_support::error::{Result, refuse};
use reqwest::Url;
use secrecy::SecretString;
use serde::{Deserialize, Serialize};

/// The key for any `api_base`.
const CUSTOM_KEY: &str = "EVOLVE_API_KEY";
/// Settings can name only the variables that start with this.
const OWN_PREFIX: &str = "EVOLVE_";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Provider {
    Openrouter,
    Openai,
    Anthropic,
    Gemini,
    Ollama,
}

impl Provider {
    fn url(self) -> &'static str {
        match self {
            Provider::Openrouter => "https://openrouter.ai/api/v1",
            Provider::Openai => "https://api.openai.com/v1",
            Provider::Anthropic => "https://api.anthropic.com/v1",
            Provider::Gemini => "https://generativelanguage.googleapis.com/v1beta/openai",
            Provider::Ollama => "http://localhost:11434/v1",
        }
    }

    fn key_variable(self) -> Option<&'static str> {
        match self {
            Provider::Openrouter => Some("OPENROUTER_API_KEY"),
            Provider::Openai => Some("OPENAI_API_KEY"),
            Provider::Anthropic => Some("ANTHROPIC_API_KEY"),
            Provider::Gemini => Some("GEMINI_API_KEY"),
            Provider::Ollama => None,
        }
    }
}

/// A provider, a URL, or a provider's dialect at another URL. OpenRouter if neither is given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Endpoint {
    pub provider: Option<Provider>,
    pub api_base: Option<String>,
    /// The variable that holds the key, for a setup with several servers.
    pub key_env: Option<String>,
}

impl Endpoint {
    fn provider(&self) -> Provider {
        self.provider.unwrap_or(Provider::Openrouter)
    }

    pub fn url(&self) -> Result<Url> {
        let text = self
            .api_base
            .as_deref()
            .unwrap_or(self.provider().url())
            .trim();
        match Url::parse(text) {
            Ok(url)
                if !url.username().is_empty()
                    || url.password().is_some()
                    || url.query_pairs().any(|(name, _)| names_a_secret(&name)) =>
            {
                refuse!(
                    "the API base is stored with the run, so it may hold no password or key; put the key in {CUSTOM_KEY}"
                )
            }
            Ok(url) if matches!(url.scheme(), "http" | "https") => Ok(url),
            _ => refuse!("the API base `{text}` is not a URL like http://localhost:8000/v1"),
        }
    }

    pub fn is_openai(&self) -> bool {
        self.is(Provider::Openai)
    }

    pub fn is_openrouter(&self) -> bool {
        self.is(Provider::Openrouter)
    }

    pub fn is_anthropic(&self) -> bool {
        self.is(Provider::Anthropic)
    }

    /// Whether calls are taken to cost money: at a hosted provider, or any public name over HTTPS.
    pub fn is_paid(&self) -> bool {
        let is_public = |url: Url| {
            let suffix = url.domain().and_then(|name| name.rsplit_once('.'));
            let private = ["internal", "lan", "local", "localhost"];
            url.scheme() == "https" && suffix.is_some_and(|(_, last)| !private.contains(&last))
        };
        match self.provider {
            Some(provider) if provider != Provider::Ollama => true,
            _ => self.url().is_ok_and(is_public),
        }
    }

    fn is(&self, provider: Provider) -> bool {
        let has_its_host =
            |url: Url| Url::parse(provider.url()).is_ok_and(|own| own.host() == url.host());
        self.provider == Some(provider) || self.url().is_ok_and(has_its_host)
    }

    pub fn is_azure(&self) -> bool {
        self.url().is_ok_and(|url| {
            url.host_str()
                .is_some_and(|host| host.ends_with(".azure.com"))
                || url.query_pairs().any(|(name, _)| name == "api-version")
        })
    }

    /// The variable whose key may be sent here, and whether it must be set.
    fn key_variable(&self) -> Result<Option<(&str, bool)>> {
        Ok(match (&self.key_env, &self.api_base) {
            // Settings can come from somebody else's file, and must not redirect any other secret.
            (Some(name), _) if !name.starts_with(OWN_PREFIX) => {
                refuse!("key_env must name a variable that starts with EVOLVE_, not `{name}`")
            }
            (Some(name), None) if self.provider.is_none() => refuse!(
                "key_env = \"{name}\" needs an api_base or a provider in the same [[model]]"
            ),
            (Some(name), _) => Some((name, true)),
            (None, Some(_)) => Some((CUSTOM_KEY, false)),
            (None, None) => self.provider().key_variable().map(|name| (name, true)),
        })
    }

    /// The variable of the key, unless that is the provider's own key at the provider's own URL.
    pub(super) fn custom_key_variable(&self) -> Result<Option<&str>> {
        let name = self.key_variable()?.map(|(name, _)| name);
        Ok(name.filter(|name| name.starts_with(OWN_PREFIX)))
    }

    pub fn key(&self) -> Result<Option<SecretString>> {
        let Some((name, required)) = self.key_variable()? else {
            return Ok(None);
        };
        match std::env::var(name).unwrap_or_default().trim() {
            "" if required => refuse!(
                "{name} is not set, and {} needs a key. For another provider, pass --provider or --api-base",
                self.url()?
            ),
            "" => Ok(None),
            key if key.bytes().all(|byte| byte.is_ascii_graphic()) => Ok(Some(key.into())),
            _ => refuse!("{name} holds a space or a character that no key has"),
        }
    }
}

/// The variable that a header's value stands for, if it is like `$EVOLVE_NAME`.
pub fn variable_in(value: &str) -> Option<&str> {
    (value.strip_prefix('$')).filter(|name| name.starts_with(OWN_PREFIX))
}

/// Whether a header or a query's field of this name is likely to hold a key.
pub fn names_a_secret(name: &str) -> bool {
    let words = [
        "auth", "code", "cookie", "key", "pass", "secret", "sig", "token",
    ];
    words.iter().any(|word| name.to_lowercase().contains(word))
}

#[test]
fn a_providers_key_goes_only_to_its_own_url() {
    let variable = |api_base: Option<&str>, key_env: Option<&str>| {
        let endpoint = Endpoint {
            provider: Some(Provider::Openai),
            api_base: api_base.map(Into::into),
            key_env: key_env.map(Into::into),
        };
        endpoint
            .key_variable()
            .ok()
            .flatten()
            .map(|(name, _)| name.to_owned())
    };
    let local = Some("http://127.0.0.1:1/v1");
    assert_eq!(variable(None, None).unwrap(), "OPENAI_API_KEY");
    assert_eq!(variable(local, None).unwrap(), "EVOLVE_API_KEY");
    assert_eq!(
        variable(local, Some("EVOLVE_LAB_KEY")).unwrap(),
        "EVOLVE_LAB_KEY"
    );
    assert_eq!(variable(local, Some("OPENAI_API_KEY")), None);
    let key_env = Some("EVOLVE_LAB_KEY".to_owned());
    assert!(
        Endpoint {
            key_env,
            ..Endpoint::default()
        }
        .key_variable()
        .is_err()
    );
}

#[test]
fn a_public_server_is_taken_to_be_paid_and_a_private_one_is_not() {
    for (url, is_paid) in [
        ("https://api.example.com/v1", true),
        ("https://127.0.0.1/v1", false),
        ("https://gpu7/v1", false),
        ("https://llm.internal/v1", false),
        ("http://gpu7.example.com:8000/v1", false),
    ] {
        let endpoint = Endpoint {
            api_base: Some(url.to_owned()),
            ..Endpoint::default()
        };
        assert_eq!(endpoint.is_paid(), is_paid, "{url}");
    }
}
