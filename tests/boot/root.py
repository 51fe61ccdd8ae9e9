"""The device's card: a Debian root with the real installer run on it, as a disk image.

apt and pip take an hour under emulation, so the installer runs in a chroot, as it would when a Pi
image is made. Each layer is kept in the user's cache until what it was made from changes.
"""

import hashlib
import io
import os
import shutil
import subprocess
import sys
import tarfile
from contextlib import contextmanager
from pathlib import Path

import platformdirs

CHECKOUT = Path(__file__).resolve().parents[2]
CACHE = platformdirs.user_cache_path("afscreen") / "boot-test"
SUITES = {12: "bookworm", 13: "trixie"}
RELEASE = "e1d5761"

#: Where the card holds this checkout, and the release's.
CLONE = "/home/pi/afscreen"
OLD_CLONE = "/home/pi/afscreen-release"

#: Raspberry Pi OS Lite has all of these, with a kernel of its own. The installer brings the rest.
LITE = (
    *("linux-image-amd64", "systemd-sysv", "systemd-timesyncd", "libpam-systemd", "udev", "dbus"),
    *("kmod", "sudo", "procps", "iproute2", "ca-certificates", "python3"),
    *("network-manager", "wpasupplicant", "iw", "dnsmasq-base"),
)

_INSIDE = Path(__file__).with_name("inside")
_INSTALLER_READS = ("arduino", "deploy", "device", "firmware", "gateware", "systemd", "ui")
_INSTALLER_READS += ("LICENSE", "README.md", "constraints.txt", "pyproject.toml")
_IMAGE_SIZE = "6G"

#: The chroot borrows this machine's way to the package servers. The image gets none of it.
_BORROWED = ("/etc/resolv.conf", "/etc/hosts", "/etc/ssl/certs/ca-certificates.crt")
_PIP_CACHE = "/var/cache/pip"

#: The release's installer asks for this package of Raspberry Pi's, which Debian does not have.
_LIBLGPIO = """\
Package: liblgpio-dev
Status: install ok installed
Architecture: all
Version: 0
Maintainer: nobody
Description: stand-in

"""


class Cards:
    """The images for one version of Debian. `log` gets the output of every tool."""

    def __init__(self, debian, log):
        self._suite = SUITES[debian]
        self._folder = CACHE / self._suite
        self._log = log
        self._source = _checkout_files()

    def new(self, *options):
        """A card that has never booted, with this checkout installed with these options."""
        return self._image(self._installed(options))

    def released(self, store):
        """A card with the release installed, and `store` in its home.

        This checkout lies beside it, and so does the environment that its installer would build,
        since the guest can reach no package index.
        """
        old, new = self._released(), self._installed(())

        def make(root):
            self._copy(old, root)
            self._copy(new / CLONE[1:], root / CLONE[1:])
            home = root / "var/lib/afscreen"
            os.chown(shutil.copy(store, home), home.stat().st_uid, home.stat().st_gid)
            for release in (new / "opt/afscreen/releases").iterdir():
                self._copy(release, root / release.relative_to(new))

        return self._image(self._layer("upgradable", [_key(old), _key(new)], make))

    def _installed(self, options):
        packages = self._packages()

        def make(root):
            self._copy(packages, root)
            self._put_clone(root)
            self._run_in(root, f"{CLONE}/deploy/install.py", *options)

        return self._layer("installed" + "".join(options), [_key(packages), self._source], make)

    def _run_in(self, root, *command):
        """Run a command as root in a chroot, whose mounts and processes end with it."""
        (CACHE / "pip").mkdir(exist_ok=True)
        (root / _PIP_CACHE[1:]).mkdir(exist_ok=True)
        mounts = [(path, path) for path in ("/dev", *_BORROWED)]
        mounts.append((CACHE / "pip", _PIP_CACHE))
        script = ['mount -t proc proc "$0/proc"']
        script += [f'mount --rbind "{outer}" "$0{inner}"' for outer, inner in mounts]
        # The shell stays outside as process 1, by which systemd's tools know it for a chroot.
        script += ['chroot "$0" "$@"', "exit"]
        unshare = ("unshare", "--mount", "--pid", "--kill-child")
        self._run(*unshare, "sh", "-ec", "\n".join(script), root, *command, env=_environment())

    def _base(self):
        def make(root):
            unwanted = [f"path-exclude=/usr/share/{name}/*" for name in ("doc", "man", "locale")]
            self._run(
                *("mmdebstrap", "--mode=root", "--variant=apt", f"--include={','.join(LITE)}"),
                *(f"--aptopt={option}" for option in _apt_options()),
                *(f"--dpkgopt={option}" for option in ("force-unsafe-io", *unwanted)),
                *(self._suite, root, _mirror()),
            )

        return self._layer("base", LITE, make)

    def _packages(self):
        """The base as a new Pi card, after the installer's first step."""
        base = self._base()

        def make(root):
            self._copy(base, root)
            _write(root, "/boot/firmware/config.txt", "dtoverlay=vc4-kms-v3d\n")
            _write(root, "/boot/firmware/cmdline.txt", "console=serial0,115200 console=tty1\n")
            _write(root, "/etc/hostname", "raspberrypi\n")
            _write(root, "/etc/hosts", "127.0.0.1 localhost raspberrypi\n")
            _write(root, "/etc/resolv.conf", "")
            _write(root, "/etc/sudoers.d/pi", "pi ALL=(ALL) NOPASSWD: ALL\n")
            self._run_in(root, "useradd", "--create-home", "--key", "HOME_MODE=0700", "pi")
            self._put_clone(root)
            step = "install.install_packages(install.Target(install.Path('/'), dry_run=False))"
            python = ("env", f"PYTHONPATH={CLONE}/deploy", "python3", "-c")
            self._run_in(root, *python, f"import install; {step}")
            self._run_in(root, "apt-get", "clean")
            shutil.rmtree(root / CLONE[1:])

        return self._layer("packages", [_key(base), _installer_packages()], make)

    def _released(self):
        packages = self._packages()

        def make(root):
            self._copy(packages, root)
            archive = subprocess.check_output(["git", "-C", CHECKOUT, "archive", RELEASE])
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(root / OLD_CLONE[1:])
            with (root / "var/lib/dpkg/status").open("a") as status:
                status.write(_LIBLGPIO)
            self._run_in(root, "env", "PYPI=1", f"{OLD_CLONE}/deploy/install.py")

        return self._layer("released", [_key(packages), RELEASE], make)

    def _image(self, root):
        """The root as a disk, beside its kernel. Only the test's shell is added to it."""

        def make(folder):
            folder.mkdir()
            shutil.copy(next(root.glob("boot/vmlinuz-*")), folder / "kernel")
            shutil.copy(next(root.glob("boot/initrd.img-*")), folder / "initrd")
            with _test_shell(root):
                self._run("mke2fs", "-qt", "ext4", "-d", root, folder / "card.img", _IMAGE_SIZE)

        shell = [path.read_bytes() for path in sorted(_INSIDE.glob("shell*"))]
        return self._layer(f"{root.name}-image", [_key(root), shell], make)

    def _layer(self, name, inputs, make):
        folder, stamp = self._folder / name, self._folder / f"{name}.key"
        key = hashlib.sha256(repr(inputs).encode()).hexdigest()
        if not (stamp.exists() and stamp.read_text() == key):
            print(f"  building {self._suite}/{name}", flush=True)
            self._folder.mkdir(parents=True, exist_ok=True)
            stamp.unlink(missing_ok=True)
            self._run("rm", "-rf", "--one-file-system", folder)
            make(folder)
            stamp.write_text(key)
        return folder

    def _put_clone(self, root):
        for name, (mode, content) in self._source.items():
            path = root / CLONE[1:] / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            path.chmod(mode)

    def _copy(self, source, destination):
        self._run("cp", "-a", "--reflink=auto", source, destination)

    def _run(self, *command, env=None):
        with self._log.open("a") as log:
            done = subprocess.run(
                command, env=env, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        assert not done.returncode, f"making the card failed: see {self._log}"


@contextmanager
def _test_shell(root):
    units = root / "etc/systemd/system"
    script, unit = root / "usr/local/sbin/test-shell", units / "test-shell.service"
    link = units / "sysinit.target.wants" / unit.name
    try:
        shutil.copy(_INSIDE / "shell.sh", script)
        shutil.copy(_INSIDE / "shell.service", unit)
        link.symlink_to(f"../{unit.name}")
        yield
    finally:
        for path in (script, unit, link):
            path.unlink(missing_ok=True)


def _key(layer):
    return layer.with_name(f"{layer.name}.key").read_text()


def _write(root, absolute, content):
    path = root / absolute[1:]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    path.write_text(content)


def _output(*command):
    return subprocess.check_output(command, text=True, cwd=CHECKOUT)


def _checkout_files():
    """The mode and content of what a clone would hold, with the changes not yet committed."""
    listing = ("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")
    names = sorted(_output(*listing, *_INSTALLER_READS).split("\0"))
    paths = {name: CHECKOUT / name for name in names if (CHECKOUT / name).is_file()}
    return {
        name: (0o755 if os.access(path, os.X_OK) else 0o644, path.read_bytes())
        for name, path in paths.items()
    }


def _installer_packages():
    code = "import sys; sys.path.insert(0, 'deploy'); import install; print(install.PACKAGES)"
    return _output(sys.executable, "-c", code)


def _mirror():
    """The Debian mirror that this machine's apt uses."""
    listing = _output("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian")
    assert listing, "apt knows no Debian mirror: this needs a Debian host, after `apt-get update`"
    return listing.split()[0]


def _apt_options():
    """What this machine's apt has been told about proxies, and about its mirror's dates."""
    wanted = ("Acquire::Check-", "Acquire::http::", "Acquire::https::")
    lines = _output("apt-config", "dump").splitlines()
    return [line.rstrip(";") for line in lines if line.startswith(wanted)]


def _environment():
    """This machine's proxies and package index, and none of its folders."""
    environment = {
        name: value for name, value in os.environ.items() if name[-6:].lower() == "_proxy"
    }
    for line in _output(sys.executable, "-m", "pip", "config", "list").splitlines():
        key, _, value = line.partition("=")
        if key.endswith(".index-url"):
            environment["PIP_INDEX_URL"] = value.strip("'")
    return environment | {
        "PATH": "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin",
        "LANG": "C.UTF-8",
        "PIP_CERT": _BORROWED[-1],
        "PIP_CACHE_DIR": _PIP_CACHE,
        "PIP_DEFAULT_TIMEOUT": "180",
    }
