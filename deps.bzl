"""The external repositories that vkdepot needs."""

load("@bazel_tools//tools/build_defs/repo:utils.bzl", "maybe")
load("//third_party/go:module.bzl", "go_module", "repository_name")
load("//third_party/go:modules.bzl", "GO_MODULES")
load("//third_party/vma:headers.bzl", "vma_headers")

_BUILD_FILES = {
    "github.com/vulkan-go/vulkan": Label("//third_party/go:vulkan.BUILD"),
}

def vkdepot_dependencies():
    """Declares rules_go, the Go libraries and the VMA header for a WORKSPACE.

    A repository that the calling workspace has already declared is left as it
    is. Call go_rules_dependencies and go_register_toolchains afterwards.
    """
    maybe(
        go_module,
        name = "io_bazel_rules_go",
        module = "github.com/bazelbuild/rules_go",
        go_mod = Label("//tools:go.mod"),
        gazelle = False,
    )
    _libraries(maybe)

def _libraries(declare):
    for module in GO_MODULES:
        declare(
            go_module,
            name = repository_name(module),
            module = module,
            go_mod = Label("//:go.mod"),
            build_file = _BUILD_FILES.get(module),
            gazelle = module not in _BUILD_FILES,
        )
    declare(vma_headers, name = "vkdepot_vma_headers")

def _deps_impl(ctx):
    _libraries(lambda rule, **attributes: rule(**attributes))
    return ctx.extension_metadata(reproducible = True)

# Not Gazelle's go_deps, because vulkan-go needs a BUILD file of ours and only
# the root module may give go_deps one.
deps = module_extension(
    implementation = _deps_impl,
    doc = "Declares the Go libraries and the VMA header for MODULE.bazel.",
)
