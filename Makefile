.PHONY: test demo race test-arm64 test-browser lint generate setup

test: setup
	go test ./...

demo: setup
	mkdir -p out
	tools/env go run ./cmd/vkdepot demo -o out/demo.png -report out/memory.html

race: setup
	go test -race ./...

# The NEON pixel conversions, under emulation.
test-arm64:
	tools/setup qemu
	GOARCH=arm64 go test -exec qemu-aarch64 ./internal/pixel

# The memory report, in headless Chromium.
test-browser: setup
	tools/setup chromium
	go test -tags browser ./tests/browser

lint: setup
	tools/lint

# Shaders come first, because Gazelle lists the files that a package embeds.
generate:
	tools/shaders
	tools/generate

setup:
	@tools/setup
