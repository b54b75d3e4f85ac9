workspace(name = "vkdepot")

load("//:deps.bzl", "vkdepot_dependencies")

vkdepot_dependencies()

load("@io_bazel_rules_go//go:deps.bzl", "go_register_toolchains", "go_rules_dependencies")

go_rules_dependencies()

go_register_toolchains(version = "host")
