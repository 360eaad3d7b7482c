//! How much memory the system allows this process, as Linux tells it. Elsewhere no limit is known.

use std::path::Path;

/// The most memory that the process could ever have.
pub(crate) fn available_memory() -> usize {
    limit(Path::new("/"), "MemTotal:")
}

/// A safe share of the memory that the process can have now.
pub(crate) fn default_budget() -> usize {
    limit(Path::new("/"), "MemAvailable:") / 4 * 3
}

/// The least of a figure for the machine, the cgroups' limits and what the process's own leave.
fn limit(root: &Path, machine_figure: &str) -> usize {
    let kibibytes = number_after(&root.join("proc/meminfo"), machine_figure);
    let machine = kibibytes.map(|kibibytes| kibibytes.saturating_mul(1024));
    let limits = [machine, mappable(root), cgroup_limit(root)];
    limits.into_iter().flatten().min().unwrap_or(usize::MAX)
}

/// What `ulimit -v` and `ulimit -d` leave. They count all that is mapped, such as each thread's
/// whole stack, though little of that is ever touched.
fn mappable(root: &Path) -> Option<usize> {
    let left = |(limit, mapped)| {
        let limit = number_after(&root.join("proc/self/limits"), limit)?;
        let kibibytes = |figure| number_after(&root.join("proc/self/status"), figure).unwrap_or(0);
        // What is resident already counts against a budget.
        let untouched = kibibytes(mapped).saturating_sub(kibibytes("VmRSS:"));
        Some(limit.saturating_sub(untouched.saturating_mul(1024)))
    };
    [("Max address space", "VmSize:"), ("Max data size", "VmData:")]
        .into_iter()
        .filter_map(left)
        .min()
}

/// A limit on any ancestor binds too: Slurm, for one, sets it on the job and not on the task.
fn cgroup_limit(root: &Path) -> Option<usize> {
    let memberships = std::fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
    let limit_of = |membership: &str| {
        let (controllers, group) = membership.split_once(':')?.1.split_once(':')?;
        let (mount, files): (_, &[_]) = if controllers.is_empty() {
            ("sys/fs/cgroup", &["memory.max", "memory.high"])
        } else if controllers.split(',').any(|controller| controller == "memory") {
            ("sys/fs/cgroup/memory", &["memory.limit_in_bytes"])
        } else {
            return None;
        };
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        let paths = groups.flat_map(|group| {
            files.iter().map(move |file| root.join(mount).join(group).join(file))
        });
        paths.filter_map(|path| number_after(&path, "")).min()
    };
    memberships.lines().filter_map(limit_of).min()
}

/// The first word after `label` in a file, if that is a number and not `max` or `unlimited`.
fn number_after(path: &Path, label: &str) -> Option<usize> {
    let text = std::fs::read_to_string(path).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_with(files: &[(&str, &str)]) -> usize {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        limit(root.path(), "MemAvailable:")
    }

    const MACHINE: (&str, &str) = ("proc/meminfo", "MemTotal:  900 kB\nMemAvailable:  100 kB\n");

    #[test]
    fn without_other_limits_the_machine_decides() {
        let unlimited = ("proc/self/limits", "Max address space  unlimited  unlimited  bytes\n");
        assert_eq!(limit_with(&[MACHINE, unlimited]), 102_400);
        assert_eq!(limit_with(&[]), usize::MAX);
    }

    #[test]
    fn what_is_left_of_the_address_space_or_the_data_segment_binds() {
        let limited = ("proc/self/limits", "Max address space  4000  unlimited  bytes\n");
        assert_eq!(limit_with(&[MACHINE, limited]), 4000);
        let data = ("proc/self/limits", "Max data size  9000  unlimited  bytes\n");
        let mapped = ("proc/self/status", "VmSize: 7 kB\nVmRSS: 1 kB\nVmData: 3 kB\n");
        assert_eq!(limit_with(&[MACHINE, data, mapped]), 9000 - 2048);
    }

    #[test]
    fn an_ancestor_binds_in_either_version_of_cgroups() {
        let unified = [
            MACHINE,
            ("proc/self/cgroup", "0::/job/step\n"),
            ("sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("sys/fs/cgroup/job/memory.max", "5000\n"),
            ("sys/fs/cgroup/other/memory.max", "10\n"),
        ];
        assert_eq!(limit_with(&unified), 5000);
        // A container sees its own group at the top, under a name from outside.
        let contained = [
            MACHINE,
            ("proc/self/cgroup", "5:cpu:/elsewhere\n4:memory:/docker/1f\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "7000\n"),
        ];
        assert_eq!(limit_with(&contained), 7000);
    }
}
