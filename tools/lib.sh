# shellcheck shell=bash
# Shared by the scripts in this folder. Source it; do not run it.

# Downloads that are used without being installed. The tests look here too.
cache=${VKDEPOT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/vkdepot}

say() { printf '%s: %s\n' "${0##*/}" "$*" >&2; }
die() { say "$@"; exit 1; }

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; return; fi
  command -v sudo >/dev/null || die "this step needs root and there is no sudo: $*"
  sudo "$@"
}

is_debian() { grep -qsx 'ID=debian' /etc/os-release; }

installed() { [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]; }

# one_at_a_time keeps other scripts from apt until the calling subshell ends.
one_at_a_time() {
  mkdir -p "$cache"
  exec 9>"$cache/apt.lock"
  flock 9
}

# apt_install PACKAGE... installs those that are missing and upgrades none.
apt_install() (
  one_at_a_time
  local package missing=()
  for package; do installed "$package" || missing+=("$package"); done
  [ ${#missing[@]} -gt 0 ] || return 0
  say "installing ${missing[*]}"
  as_root apt-get -qq update || say "some package lists did not update; going on with the rest"
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get -qq install --no-install-recommends "${missing[@]}" >/dev/null
)

# debian_mirror prints the mirror that this machine's apt takes Debian from.
debian_mirror() {
  local codename
  codename=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
  # shellcheck disable=SC2016 # the $(...) is apt's own syntax
  local query=(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' "Codename: $codename")
  [ -n "$("${query[@]}")" ] || as_root apt-get -qq update >&2 || true
  "${query[@]}" | sed -n 1p | grep . || die "apt has no Debian $codename source"
}

# private_apt NAME SUITE... sets $apt to an apt-get for those suites, with lists of
# its own in $cache/apt/NAME, so that the machine's own sources stay as they are.
private_apt() {
  local dir=$cache/apt/$1 mirror suite
  mirror=$(debian_mirror) || exit 1
  mkdir -p "$dir"/{lists,archives}/partial "$dir/none"
  for suite in "${@:2}"; do
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main"
  done >"$dir/sources.list"
  apt=(apt-get -qq -o "Dir::Etc::SourceList=$dir/sources.list" -o "Dir::Etc::SourceParts=$dir/none"
    -o "Dir::State::Lists=$dir/lists" -o "Dir::Cache=$dir" -o "APT::Sandbox::User=$(id -un)")
}

# download_deb PACKAGE SUITE fetches that package and prints its path.
download_deb() {
  local dir=$cache/apt/$2 apt
  private_apt "$2" "$2"
  rm -f "$dir/$1"_*.deb
  (cd "$dir" && "${apt[@]}" update && "${apt[@]}" download "$1/$2") >&2 ||
    die "could not download $1 from Debian $2"
  echo "$dir/$1"_*.deb
}

# system_lavapipe prints the manifest of the installed lavapipe, if there is one.
system_lavapipe() {
  local manifest
  for manifest in /usr/{,local/}share/vulkan/icd.d/lvp_icd{".$(uname -m)",}.json; do
    if [ -f "$manifest" ]; then echo "$manifest"; return; fi
  done
  return 1
}

# sources FIND_TEST... lists the matching files under the current folder, in a
# fixed order and without build outputs.
sources() {
  find . \( -name .git -o -path ./out \) -prune -o -type f \( "$@" \) -print | cut -c3- | LC_ALL=C sort
}

# go_tool NAME ARGS... runs a tool pinned in tools/go.mod, from the checkout's root.
go_tool() { go tool -modfile=tools/go.mod "$@"; }

# need COMMAND PACKAGE installs the Debian package unless the command is there.
need() {
  command -v "$1" >/dev/null && return
  is_debian || die "$1 is not on PATH (Debian calls its package $2)"
  apt_install "$2"
}

# version prints vkdepot's version, from the checkout's root. The C header is its one source.
version() { sed -n 's/^#define VKDEPOT_VERSION_\(MAJOR\|MINOR\|PATCH\) //p' capi/vkdepot.h | paste -sd.; }
