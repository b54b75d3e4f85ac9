# The C++ host and the Go one, whose folders tests/hosts/run copies in here.

load("@io_bazel_rules_go//go:def.bzl", "go_binary")
load("@rules_cc//cc:cc_binary.bzl", "cc_binary")

go_binary(
    name = "go_host",
    srcs = glob(["gorenderer/*.go"]),
    cgo = True,
    deps = [
        "@com_github_vulkan_go_vulkan//:vulkan",
        "@vkdepot//frame",
        "@vkdepot//renderer",
        "@vkdepot//texture",
        "@vkdepot//vma",
    ],
)

cc_binary(
    name = "cpp_host",
    srcs = glob([
        "cpp/*.cpp",
        "cpp/*.h",
    ]),
    copts = ["-std=c++17"],
    linkopts = ["-lvulkan"],
    deps = ["@vkdepot//capi:vkdepot"],
)
