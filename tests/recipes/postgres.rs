//! A real PostgreSQL server, from Debian's package, on a socket in a folder of its own.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;
use tempfile::TempDir;

/// The server refuses to run as root.
const NOBODY: u32 = 65534;

pub struct Postgres {
    programs: PathBuf,
    folder: TempDir,
}

impl Postgres {
    pub fn start() -> Postgres {
        let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten();
        let mut programs = versions.map(|version| version.unwrap().path().join("bin"));
        let server = Postgres {
            programs: (programs.find(|folder| folder.join("initdb").exists()))
                .expect("Debian's package postgresql is installed"),
            folder: TempDir::new().unwrap(),
        };
        let folder = server.folder.path();
        if fs::metadata(folder).unwrap().uid() == 0 {
            chown(folder, Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let options = format!("-c listen_addresses= -c fsync=off -k {}", folder.display());
        server.run("initdb", &["--no-sync", "--auth=trust", "--username=test"]);
        server.run("pg_ctl", &["start", "--log=log", "--options", &options]);
        server
    }

    pub fn url(&self) -> String {
        let folder = self.folder.path().display();
        format!("host={folder} user=test dbname=postgres")
    }

    pub fn psql(&self) -> PathBuf {
        self.programs.join("psql")
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.folder.path().join("log")).unwrap()
    }

    fn command(&self, program: &str) -> Command {
        let owner = fs::metadata(self.folder.path()).unwrap();
        let mut command = Command::new(self.programs.join(program));
        command.env_clear().env("PGDATA", "data");
        (command.current_dir(self.folder.path()).uid(owner.uid())).gid(owner.gid());
        command
    }

    fn run(&self, program: &str, arguments: &[&str]) {
        let output = self.command(program).args(arguments).output().unwrap();
        assert!(output.status.success(), "{program}: {output:?}");
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        let stop = ["stop", "--mode=immediate"];
        let _ = self.command("pg_ctl").args(stop).output();
    }
}
