//! A real SMTP server. `smtp_server.py` says how files in its folder steer it.

use std::fs;
use std::process::Child;

use serde_json::Value;

use crate::support::Folder;
use crate::support::certificates::make_certificates;
use crate::support::daemon::eventually;

pub struct Smtp {
    process: Child,
    pub folder: Folder,
    /// The lines of `[mail]` that lead to it.
    pub settings: String,
}

impl Smtp {
    /// `encryption` is `plain`, `starttls` or `implicit`.
    pub fn start(world: &Folder, encryption: &str) -> Self {
        let folder = world.sibling("smtp");
        let has_aiosmtpd = |python: &&str| {
            folder
                .command(python)
                .args(["-c", "import aiosmtpd"])
                .output()
                .is_ok_and(|run| run.status.success())
        };
        let python = ["/usr/bin/python3", "python3"]
            .into_iter()
            .find(has_aiosmtpd)
            .expect("a Python with aiosmtpd is installed");
        if encryption != "plain" {
            make_certificates(&folder);
        }
        folder.write("server.py", include_str!("smtp_server.py"));
        let log = fs::File::create(folder.path.join("log")).unwrap();
        let process = folder
            .command(python)
            .args(["server.py", encryption])
            .stderr(log)
            .spawn()
            .unwrap();
        let mut server = Self {
            process,
            folder,
            settings: String::new(),
        };
        let port = eventually("the SMTP server", || {
            fs::read_to_string(server.folder.path.join("port")).ok()
        });
        server.settings = match encryption {
            "plain" => format!("smtp = 'smtp://127.0.0.1:{port}'\ntls = 'none'\n"),
            "starttls" => {
                format!("smtp = 'smtp://127.0.0.1:{port}'\nca-file = '../../smtp/authority.pem'\n")
            }
            _ => {
                format!("smtp = 'smtps://127.0.0.1:{port}'\nca-file = '../../smtp/authority.pem'\n")
            }
        };
        server
    }

    /// What has arrived, in order.
    pub fn messages(&self) -> Vec<Value> {
        let files = (0..)
            .map_while(|number| fs::read(self.folder.path.join(format!("{number}.json"))).ok());
        files
            .map(|bytes| serde_json::from_slice(&bytes).unwrap())
            .collect()
    }

    #[track_caller]
    pub fn wait_for(&self, count: usize) -> Vec<Value> {
        eventually("mail", || {
            Some(self.messages()).filter(|messages| messages.len() >= count)
        })
    }
}

impl Drop for Smtp {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
