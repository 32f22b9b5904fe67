//! A real Gitea on loopback, which reaches no other machine.

use std::net::TcpListener;

use serde_json::Value;

use crate::support::daemon::{Daemon, eventually};
use crate::support::{Folder, Run};

pub const PASSWORD: &str = "a-secret-word";

pub struct Gitea {
    pub folder: Folder,
    http_port: u16,
    ssh_port: u16,
    _process: Daemon,
}

fn settings(http_port: u16, ssh_port: u16) -> String {
    format!(
        "I_AM_BEING_UNSAFE_RUNNING_AS_ROOT = true
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = {http_port}
ROOT_URL = http://127.0.0.1:{http_port}/
LOCAL_ROOT_URL = http://127.0.0.1:{http_port}/
OFFLINE_MODE = true
START_SSH_SERVER = true
SSH_LISTEN_HOST = 127.0.0.1
SSH_LISTEN_PORT = {ssh_port}
SSH_SERVER_HOST_KEYS = ../host-key
SSH_CREATE_AUTHORIZED_KEYS_FILE = false
BUILTIN_SSH_SERVER_USER = git
[database]
DB_TYPE = sqlite3
[security]
INSTALL_LOCK = true
DISABLE_WEBHOOKS = true
PASSWORD_HASH_ALGO = pbkdf2_v1
[mirror]
ENABLED = false
[cron.update_checker]
ENABLED = false
[actions]
ENABLED = false
[log]
LEVEL = warn
"
    )
}

/// Writes the files `name` and `name.pub`.
pub fn make_key(folder: &Folder, name: &str) {
    let arguments = ["-q", "-t", "ed25519", "-N", "", "-f", name];
    Run::of(folder.command("ssh-keygen").args(arguments)).exits(0);
}

impl Gitea {
    /// Each user has the address `NAME@example.org`.
    pub fn start(world: &Folder, users: &[&str]) -> Self {
        let folder = world.sibling("gitea");
        let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let [http_port, ssh_port] = [0, 1].map(|it| listeners[it].local_addr().unwrap().port());
        make_key(
            folder.write("app.ini", settings(http_port, ssh_port)),
            "host-key",
        );
        let gitea = |arguments: &str| {
            let mut command = folder.command("gitea");
            command.arg("-w").arg(&folder.path);
            command.arg("-c").arg(folder.path.join("app.ini"));
            command.args(arguments.split(' '));
            command
        };
        Run::of(&mut gitea("migrate")).exits(0);
        for user in users {
            Run::of(&mut gitea(&format!(
                "admin user create --username {user} --email {user}@example.org --password {PASSWORD} --must-change-password=false"
            )))
            .exits(0);
        }
        drop(listeners);
        let server = Self {
            _process: Daemon::spawn(&folder, &mut gitea("web")),
            folder,
            http_port,
            ssh_port,
        };
        eventually("Gitea", || {
            server.try_call(users[0], "GET", "version", &Value::Null)
        });
        server
    }

    /// The address of `path`, with the login of `user` in it.
    pub fn url(&self, user: &str, path: &str) -> String {
        format!(
            "http://{user}:{PASSWORD}@127.0.0.1:{}/{path}",
            self.http_port
        )
    }

    fn try_call(&self, user: &str, method: &str, path: &str, body: &Value) -> Option<(u16, Value)> {
        let settings = ureq::Agent::config_builder().proxy(None);
        let agent = settings.http_status_as_error(false).build().new_agent();
        let request = ureq::http::Request::builder()
            .method(method)
            .uri(self.url(user, &format!("api/v1/{path}")))
            .header("content-type", "application/json");
        let mut response = match body {
            Value::Null => agent.run(request.body(()).unwrap()),
            _ => agent.run(request.body(body.to_string()).unwrap()),
        }
        .ok()?;
        let text = response.body_mut().read_to_string().unwrap();
        Some((
            response.status().as_u16(),
            serde_json::from_str(&text).unwrap_or_default(),
        ))
    }

    /// Calls the API. It gives the status and the answer.
    pub fn call(&self, user: &str, method: &str, path: &str, body: &Value) -> (u16, Value) {
        self.try_call(user, method, path, body).unwrap()
    }

    /// The same for a call that must succeed.
    #[track_caller]
    pub fn ask(&self, user: &str, method: &str, path: &str, body: &Value) -> Value {
        let (status, answer) = self.call(user, method, path, body);
        assert!(status < 300, "{path}: {status} {answer}");
        answer
    }

    /// Signs in, opens `page` and sends its form, as a browser would.
    pub fn submit(&self, user: &str, page: &str, fields: &[(&str, &str)]) -> Value {
        let request = |page: &str, fields: &[(&str, &str)]| {
            let mut curl = self.folder.command("curl");
            curl.args(["-sS", "-b", "cookies", "-c", "cookies"]);
            for (name, value) in fields {
                curl.args(["--data-urlencode", &format!("{name}={value}")]);
            }
            Run::of(curl.arg(format!("http://127.0.0.1:{}/{page}", self.http_port))).exits(0)
        };
        request("user/login", &[("user_name", user), ("password", PASSWORD)]);
        let form = request(page, &[]).stdout;
        let (_, rest) = form.split_once(r#"name="_csrf" value=""#).unwrap();
        let token = ("_csrf", rest.split('"').next().unwrap());
        request(page, &[fields, &[token]].concat()).json()
    }

    /// Pushes `main` over ssh, with the key in the file `key`.
    pub fn push_with_key(&self, clone: &Folder, key: &str, repository: &str) -> Run {
        let folder = self.folder.path.display();
        let ssh = format!(
            "ssh -F none -i {folder}/{key} -o IdentitiesOnly=yes -o BatchMode=yes -o StrictHostKeyChecking=accept-new -o UserKnownHostsFile={folder}/known-hosts"
        );
        let url = format!("ssh://git@127.0.0.1:{}/{repository}", self.ssh_port);
        Run::of(
            clone
                .command("git")
                .env("GIT_SSH_COMMAND", ssh)
                .args(["push", &url, "main"]),
        )
    }
}
