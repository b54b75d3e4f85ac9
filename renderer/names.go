package renderer

import "github.com/vkdepot/vkdepot/internal/names"

func (t BufferType) String() string {
	return names.Enum(t, "BufferType", "Vertex", "Index", "Uniform")
}

func (h Hint) String() string {
	return names.Enum(h, "Hint", "Static", "Dynamic", "Streaming", "PersistentMapping")
}
