package renderer

import (
	"strings"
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
		{Name: "Absent", Type: int32(vk.PhysicalDeviceTypeDiscreteGpu), Version: cshim.Version13, NoMemory: true},
	}
	if best, _ := candidates([]cshim.Adapter{all[7], all[2]}, &DeviceOptions{}); best[0].Name != "Software" {
		t.Error("a device without memory was preferred")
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
		if best, err := candidates(all[:c.among], &DeviceOptions{GPU: c.ask}); err == nil {
			got = best[0].Name
		}
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Errorf("%q among the first %d (-want +got):\n%s", c.ask, c.among, diff)
		}
	}
}

func TestChoiceHonoursWhatIsAskedFor(t *testing.T) {
	adapter := func(name string, kind vk.PhysicalDeviceType, extension string, wide bool) cshim.Adapter {
		return cshim.Adapter{
			Name: name, Type: int32(kind), Version: cshim.Version13,
			Extensions: map[string]bool{extension: true}, Features: map[string]bool{"wideLines": wide},
		}
	}
	all := []cshim.Adapter{
		adapter("Software", vk.PhysicalDeviceTypeCpu, "VK_A", true),
		adapter("Laptop", vk.PhysicalDeviceTypeIntegratedGpu, "VK_A", false),
		adapter("Card", vk.PhysicalDeviceTypeDiscreteGpu, "VK_B", true),
	}
	for want, o := range map[string]DeviceOptions{
		"Card Laptop Software":       {},
		"Laptop Software":            {DeviceExtensions: []string{"VK_A"}},
		"Card Software":              {Features: []string{"wideLines"}},
		"Software":                   {DeviceExtensions: []string{"VK_A"}, Features: []string{"wideLines"}},
		"Card has no extension VK_A": {GPU: "card", DeviceExtensions: []string{"VK_A"}},
		"Software has no extension VK_C\nLaptop has no extension VK_C\nCard has no extension VK_C": {DeviceExtensions: []string{"VK_C"}},
	} {
		var got []string
		suitable, err := candidates(all, &o)
		for _, a := range suitable {
			got = append(got, a.Name)
		}
		if err != nil {
			got = append(got, err.Error())
		}
		if diff := cmp.Diff(want, strings.Join(got, " ")); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
}
