use super::*;

const NO_INPUTS: &[&str] = &[];

fn entries(folder: &Path) -> Vec<String> {
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<_> = names.map(|name| name.into_string().unwrap()).collect();
    names.sort();
    names
}

fn write(path: &Path, bytes: &[u8]) {
    let mut output = Output::create_compressed(path, NO_INPUTS).unwrap();
    output.write_all(bytes).unwrap();
    output.finish().unwrap();
}

#[test]
fn an_unfinished_output_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    fs::write(&path, "old").unwrap();
    let mut output = Output::create(&path, NO_INPUTS).unwrap();
    output.write_all(&vec![b'x'; 3 * BUFFER_BYTES + 1]).unwrap();
    output.flush().unwrap();
    drop(output);
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(entries(folder.path()), ["out"]);
}

#[test]
fn a_named_temporary_file_is_renamed_or_removed() {
    let folder = tempfile::tempdir().unwrap();
    let stage = || Staged::create_from(folder.path(), "out".as_ref(), None).unwrap();
    let dropped = stage();
    assert_eq!(entries(folder.path()).len(), 1);
    drop(dropped);
    assert!(entries(folder.path()).is_empty());

    let mut committed = stage();
    committed.file().write_all(b"new").unwrap();
    committed.commit().unwrap();
    assert_eq!(entries(folder.path()), ["out"]);
    assert_eq!(fs::read(folder.path().join("out")).unwrap(), b"new");
}

#[test]
fn bad_targets_are_refused_on_opening() {
    let folder = tempfile::tempdir().unwrap();
    let (input, alias) = (folder.path().join("in"), folder.path().join("alias"));
    fs::write(&input, "ACGT").unwrap();
    fs::hard_link(&input, &alias).unwrap();
    let create = |path: PathBuf| Output::create(path, &[&input]).unwrap_err();
    assert!(matches!(create(alias), Error::IsInput(_)));
    assert!(matches!(create(folder.path().join("no/out")), Error::MissingFolder { .. }));
    assert!(matches!(create(folder.path().to_owned()), Error::IsFolder(_)));
    assert!(matches!(create(folder.path().join("new/")), Error::IsFolder(_)));
    assert!(matches!(create(folder.path().join("x".repeat(300))), Error::Io(_)));
}

#[cfg(all(feature = "bzip2", feature = "xz", feature = "zstd"))]
#[test]
fn every_codec_reads_back_and_ignores_the_thread_count() {
    use std::io::Read;

    use crate::sequences::open_decompressed;

    let folder = tempfile::tempdir().unwrap();
    let long = b"GATTACA\n".repeat(300_000);
    for (extension, magic) in [("gz", 0x1f), ("zst", 0x28), ("bz2", b'B'), ("xz", 0xfd)] {
        let path = folder.path().join("out").with_extension(extension);
        for text in [&long[..0], &long[..if extension == "bz2" { 800 } else { long.len() }]] {
            let files = [1, 3].map(|threads| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                pool.install(|| write(&path, text));
                fs::read(&path).unwrap()
            });
            assert_eq!(files[0], files[1]);
            assert_eq!(files[0][0], magic);
            let mut back = Vec::new();
            open_decompressed(&path).unwrap().read_to_end(&mut back).unwrap();
            assert!(back == text, "{extension}");
        }
    }
}

#[cfg(feature = "zstd")]
#[test]
fn a_limit_on_memory_does_not_change_the_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let (free, limited) = (folder.path().join("free.zst"), folder.path().join("limited.zst"));
    let text = b"GATTACA\n".repeat(500_000);
    write(&free, &text);
    let mut output = Output::create_compressed(&limited, NO_INPUTS).unwrap();
    output.limit_memory(0);
    assert_eq!(output.capacity, BLOCK_BYTES);
    output.write_all(&text).unwrap();
    output.finish().unwrap();
    assert_eq!(fs::read(limited).unwrap(), fs::read(free).unwrap());
}

#[cfg(unix)]
#[test]
fn links_permissions_and_devices_survive() {
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (real, link) = (folder.path().join("real"), folder.path().join("link"));
    symlink("real", &link).unwrap();
    write(&link, b"first");
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    write(&link, b"second");
    assert!(link.is_symlink());
    assert_eq!(fs::read(&real).unwrap(), b"second");
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o640);

    write(Path::new("/dev/null"), b"gone");
    assert!(fs::metadata("/dev/null").unwrap().file_type().is_char_device());
}
