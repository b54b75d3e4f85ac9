.PHONY: test race test-arm64 test-browser test-oracles test-swiftshader test-examples test-gc test-hosts test-dependents test-windows test-macos
.PHONY: demo demo-arm64 dist dist-windows soak bench lint generate api setup

test: setup
	go test ./...

demo: setup
	mkdir -p out
	tools/env go run ./cmd/vkdepot demo -stream -budget 1MiB -o out/demo.png -report out/memory.html

# The packages that share anything between goroutines.
race: setup
	go test -race -timeout 30m ./tests/system ./capi ./texture ./texture/internal/... ./renderer ./frame ./vma ./internal/... ./tests/simgpu

# The NEON pixel conversions, under emulation.
test-arm64:
	tools/setup qemu
	GOARCH=arm64 go test -exec qemu-aarch64 ./internal/pixel

# The memory report, in headless Chromium.
test-browser: setup
	tools/setup chromium
	go test -tags browser ./tests/browser

# The file readers against basisu, libjpeg and libwebp, and their ASTC and ETC2 on SwiftShader.
test-oracles: setup
	tools/oracles go test -tags oracles ./cmd/vkdepot -run 'Oracle|FormatsFolder'

# The GPU tests on a second driver.
test-swiftshader: setup
	tools/swiftshader

# The examples in a window, under Xvfb, with their pixels checked.
test-examples: setup
	examples/test

# Odd handle values and a short soak, with the collector and cgo at their strictest.
test-gc: setup
	GOGC=1 GOEXPERIMENT=cgocheck2 go test ./tests/system -run 'OddHandle|Soak'

soak: setup
	go test ./tests/system -run Soak -v -count=1 -timeout 1h -soak.frames 100000

bench: setup
	tests/bench/host/build out/bench
	go run ./tests/bench -host out/bench/host -o out/bench.tsv

# The C API under AddressSanitizer, then the C++, Go and Bazel hosts.
test-hosts: setup
	tools/setup hosts
	GOEXPERIMENT=cgocheck2 go test -asan -trimpath -buildmode=pie ./capi -run Library
	tests/hosts/run

# Two more ways to depend on vkdepot, each a build from nothing: vendored with the Vulkan SDK, and as a Bazel module.
test-dependents: setup
	tools/setup hosts
	tests/hosts/run vendor bzlmod

# The Windows package under Wine: the C API's tests, hosts and the command.
test-windows: setup
	tools/setup wine
	tests/windows/run

# What can be compiled for macOS on Linux.
test-macos: setup
	tests/macos/run

# The demo for Linux on arm64, under emulation.
demo-arm64: setup
	tools/setup qemu
	tests/arm64/run

dist: setup
	tools/dist

dist-windows: setup
	tools/cross windows tools/dist

lint: setup
	tools/lint

# Shaders come first, because Gazelle lists the files that a package embeds.
generate:
	tools/shaders
	tools/generate

# Lists what is new in the public API. It removes nothing.
api: setup
	go test ./tests/source -run PublicAPI -count=1 -api.add

setup:
	@tools/setup
