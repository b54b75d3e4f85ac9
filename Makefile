.PHONY: test demo race test-arm64 test-browser test-oracles test-gc test-hosts dist soak bench lint generate api setup

test: setup
	go test ./...

demo: setup
	mkdir -p out
	tools/env go run ./cmd/vkdepot demo -stream -budget 1MiB -o out/demo.png -report out/memory.html

race: setup
	go test -race -timeout 30m ./...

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

# Odd handle values and a short soak, with the collector and cgo at their strictest.
test-gc: setup
	GOGC=1 GOEXPERIMENT=cgocheck2 go test ./tests/system -run 'OddHandle|Soak'

soak: setup
	go test ./tests/system -run Soak -v -count=1 -timeout 1h -soak.frames 100000

bench: setup
	mkdir -p out
	go run ./tests/bench -o out/bench.tsv

# The C API under AddressSanitizer, then the C++, Go and Bazel hosts.
test-hosts: setup
	tools/setup hosts
	GOEXPERIMENT=cgocheck2 go test -asan -trimpath -buildmode=pie ./capi -run Library
	tests/hosts/run

dist: setup
	tools/dist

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
