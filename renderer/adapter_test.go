package renderer

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	vk "github.com/vulkan-go/vulkan"

	"github.com/vkdepot/vkdepot/cshim"
)

func TestChoose(t *testing.T) {
	adapter := func(name string, kind vk.PhysicalDeviceType, version cshim.Version, family int) cshim.Adapter {
		return cshim.Adapter{Name: name, Type: int32(kind), Version: version, QueueFamily: family}
	}
	all := []cshim.Adapter{
		adapter("Old card", vk.PhysicalDeviceTypeDiscreteGpu, cshim.Version11, 0),
		adapter("Compute card", vk.PhysicalDeviceTypeDiscreteGpu, cshim.Version13, -1),
		adapter("Software", vk.PhysicalDeviceTypeCpu, cshim.Version13, 0),
		adapter("Virtual", vk.PhysicalDeviceTypeVirtualGpu, cshim.Version13, 0),
		adapter("Laptop", vk.PhysicalDeviceTypeIntegratedGpu, cshim.Version13, 0),
		adapter("Card 4070", vk.PhysicalDeviceTypeDiscreteGpu, cshim.Version13, 0),
		adapter("Card 5090", vk.PhysicalDeviceTypeDiscreteGpu, cshim.Version13, 0),
	}
	for _, c := range []struct {
		among     int
		ask, want string
	}{
		{0, "", ""}, {2, "", "Old card"}, {3, "", "Software"}, {4, "", "Virtual"}, {5, "", "Laptop"}, {7, "", "Card 4070"},
		{7, "0", "Old card"}, {7, "4", "Laptop"}, {7, "1", ""}, {7, "7", ""}, {7, "-1", ""},
		{7, "SOFT", "Software"}, {7, "card", "Card 4070"}, {7, "5090", "Card 5090"}, {7, "compute", ""},
	} {
		got := ""
		if a, err := choose(all[:c.among], c.ask); err == nil {
			got = a.Name
		}
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%q among the first %d (-want +got):\n%s", c.ask, c.among, diff)
		}
	}
}
