//! Stands for a key-value database that answers over a network.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Mutex;
use tokio::time::sleep;

const LATENCY: Duration = Duration::from_millis(2);

#[derive(Clone, Default)]
pub struct Store(Arc<Mutex<HashMap<String, String>>>);

/// A connection, which reaches the keys of one tenant. To a plugin it is the abstract type `conn`.
#[derive(seck::Abstract)]
pub struct Conn {
    store: Store,
    tenant: String,
}

impl Store {
    pub fn connect(&self, tenant: &str) -> Conn {
        Conn { store: self.clone(), tenant: tenant.into() }
    }
}

impl Conn {
    pub fn get(&self, key: &str) -> impl Future<Output = Option<String>> + use<> {
        let store = self.store.clone();
        let key = format!("{}/{key}", self.tenant);
        async move {
            sleep(LATENCY).await;
            store.0.lock().await.get(&key).cloned()
        }
    }

    pub fn put(&self, key: &str, value: String) -> impl Future<Output = ()> + use<> {
        let store = self.store.clone();
        let key = format!("{}/{key}", self.tenant);
        async move {
            sleep(LATENCY).await;
            store.0.lock().await.insert(key, value);
        }
    }
}
