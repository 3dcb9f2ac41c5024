//! Runs a command in a read-only view of a folder, in which each read waits as it does on a file server.
//!
//! Usage: `slow-storage FOLDER VIEW COMMAND...`. `VIEW` is an empty folder, where the view is while the command runs.
//! The view cannot be listed. The kernel drops a file from its cache each time that it is opened.

#[cfg(target_os = "linux")]
fn main() -> std::io::Result<std::process::ExitCode> {
    let words: Vec<_> = std::env::args_os().skip(1).collect();
    let [folder, view, program, arguments @ ..] = &words[..] else {
        return Err(std::io::Error::other("usage: slow-storage FOLDER VIEW COMMAND..."));
    };
    let _mounted = server::mount(folder.into(), view.as_ref())?;
    let status = std::process::Command::new(program).args(arguments).status()?;
    Ok(status.code().map_or(1, |code| code as u8).into())
}

#[cfg(not(target_os = "linux"))]
fn main() -> Result<(), &'static str> {
    Err("slow-storage needs Linux")
}

#[cfg(target_os = "linux")]
mod server {
    use std::ffi::OsStr;
    use std::fs::File;
    use std::io;
    use std::os::unix::fs::FileExt;
    use std::path::{Path, PathBuf};
    use std::sync::RwLock;
    use std::time::Duration;

    use fuser::{
        BackgroundSession, Config, FileAttr, FileHandle, Filesystem, Generation, INodeNo, KernelConfig, LockOwner,
        MountOption, OpenFlags, ReplyAttr, ReplyData, ReplyEntry, Request,
    };

    const ROUND_TRIP: Duration = Duration::from_millis(2);
    /// Each read also takes the time that its bytes would at 1 Gbit/s.
    const TIME_OF_BYTE: Duration = Duration::from_nanos(8);
    const READS_AT_ONCE: u16 = 32;
    /// How long the kernel may keep a name or a size.
    const LIFETIME: Duration = Duration::from_secs(1);

    /// The paths that have been looked up. An inode's number is its place here, from 1.
    struct View(RwLock<Vec<PathBuf>>);

    pub(super) fn mount(folder: PathBuf, view: &Path) -> io::Result<BackgroundSession> {
        let mut config = Config::default();
        config.mount_options.push(MountOption::RO);
        config.n_threads = Some(READS_AT_ONCE.into());
        fuser::spawn_mount(View(RwLock::new(vec![folder])), view, &config)
    }

    impl View {
        fn path_of(&self, inode: INodeNo) -> PathBuf {
            self.0.read().unwrap()[inode.0 as usize - 1].clone()
        }

        fn inode_of(&self, path: PathBuf) -> INodeNo {
            let mut paths = self.0.write().unwrap();
            let known = paths.iter().position(|known| known.as_os_str() == path.as_os_str());
            let place = known.unwrap_or_else(|| {
                paths.push(path);
                paths.len() - 1
            });
            INodeNo(place as u64 + 1)
        }

        fn attributes(&self, inode: INodeNo) -> io::Result<FileAttr> {
            let real = FileAttr::try_from(&self.path_of(inode).metadata()?).map_err(|_| io::ErrorKind::Unsupported)?;
            Ok(FileAttr { ino: inode, ..real })
        }
    }

    impl Filesystem for View {
        fn init(&mut self, _: &Request, config: &mut KernelConfig) -> io::Result<()> {
            let limited = config.set_max_background(READS_AT_ONCE).and(config.set_congestion_threshold(READS_AT_ONCE));
            limited.map(drop).map_err(|_| io::ErrorKind::Unsupported.into())
        }

        fn lookup(&self, _: &Request, parent: INodeNo, name: &OsStr, reply: ReplyEntry) {
            match self.attributes(self.inode_of(self.path_of(parent).join(name))) {
                Ok(attributes) => reply.entry(&LIFETIME, &attributes, Generation(0)),
                Err(fault) => reply.error(fault.into()),
            }
        }

        fn getattr(&self, _: &Request, inode: INodeNo, _: Option<FileHandle>, reply: ReplyAttr) {
            match self.attributes(inode) {
                Ok(attributes) => reply.attr(&LIFETIME, &attributes),
                Err(fault) => reply.error(fault.into()),
            }
        }

        fn read(
            &self,
            _: &Request,
            inode: INodeNo,
            _: FileHandle,
            offset: u64,
            size: u32,
            _: OpenFlags,
            _: Option<LockOwner>,
            reply: ReplyData,
        ) {
            std::thread::sleep(ROUND_TRIP + TIME_OF_BYTE * size);
            let mut bytes = vec![0; size as usize];
            match File::open(self.path_of(inode)).and_then(|file| file.read_at(&mut bytes, offset)) {
                Ok(count) => reply.data(&bytes[..count]),
                Err(fault) => reply.error(fault.into()),
            }
        }
    }
}
