#include "../rig.h"

/* No code page has all of these, and the last is outside the basic plane. */
#define NAME "\u00e9\u0436\u65e5\U0001f5fa"

/* The files are made and found by their UTF-16 names, which is how Windows keeps them. */
TEST(paths_are_utf8) {
  static const uint8_t red_tga[] = {0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 32, 8, 0, 0, 255, 255};
  FILE* file = _wfopen(L"" NAME ".tga", L"wb");
  CHECK(file && fwrite(red_tga, sizeof red_tga, 1, file) == 1 && fclose(file) == 0);
  vkdepot_source source = {.struct_size = sizeof source, .kind = VKDEPOT_SOURCE_FILE, .path = ".\\" NAME ".tga"};
  vkdepot_texture texture = new_texture("red", &source);
  OK(vkdepot_preload_textures(context, 1, &texture, VKDEPOT_FOREVER));
  CHECK(texture_texel(texture, 0, 0, 0, 0) == 0xffff0000);

  source.path = NAME ".png";
  texture = new_texture("missing", &source);
  GIVES(IO, vkdepot_preload_textures(context, 1, &texture, VKDEPOT_FOREVER));
  SAYS(NAME ".png");

  vkdepot_snapshot snapshot;
  OK(vkdepot_take_snapshot(context, &snapshot));
  OK(vkdepot_write_html(snapshot, NAME ".html"));
  OK(vkdepot_release_snapshot(snapshot));
  file = _wfopen(L"" NAME ".html", L"rb");
  CHECK(file && fgetc(file) == '<' && fclose(file) == 0);
}
