"use strict";
// Names are users' text. They reach the page only as text nodes and attribute values.

const $ = selector => document.querySelector(selector);
const snapshot = JSON.parse($("#data").textContent);
const heaps = snapshot.Heaps ?? [], renderer = snapshot.Renderer;

// Text and elements

const sum = (list, of) => list.reduce((total, item) => total + of(item), 0);
const most = (list, of) => list.reduce((top, item) => Math.max(top, of(item)), 0);
const number = n => n.toLocaleString("en");
const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
const percent = (part, whole) => `${whole ? Math.round(100 * part / whole) : 0}%`;
const flags = list => (list ?? []).join(", ").toLowerCase().replaceAll("_", " ");

function bytes(n) {
  let unit = 0;
  for (; n >= 1024; n /= 1024) unit++;
  return unit ? `${+n.toFixed(n < 10 ? 2 : n < 100 ? 1 : 0)} ${" KMGTPE"[unit]}iB` : `${n} B`;
}

function el(selector, ...children) {
  const [tag, ...classes] = selector.split("."), element = document.createElement(tag || "div");
  if (classes.length) element.className = classes.join(" ");
  element.append(...children);
  return element;
}

const note = text => el("p.note", text);
const split = (left, right) => el(".split", el("b", left), right);

function meter(whole, parts) {
  return el(".meter", ...Object.entries(parts).filter(([, size]) => size > 0).map(([kind, size]) => {
    const part = el("i." + kind);
    part.style.width = `max(2px, ${100 * size / whole}%)`;
    return part;
  }));
}

function show(id) {
  $(id).hidden = false;
  return $(id + " > div");
}

// Canvases

const painters = new WeakMap();
const resizes = new ResizeObserver(entries => entries.forEach(entry => paint(entry.target)));
matchMedia("(prefers-color-scheme: dark)").onchange = () => document.querySelectorAll("canvas").forEach(paint);

// paint calls a canvas's painter with functions that fill a box and that
// write in one if the text fits, in device pixels.
function paint(canvas) {
  const width = canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  const height = canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  const pen = canvas.getContext("2d"), style = getComputedStyle(canvas), colours = {};
  const dip = kind => pen.fillStyle = colours[kind] ??= style.getPropertyValue("--" + kind), margin = 8 * devicePixelRatio;
  pen.font = `600 ${11 * devicePixelRatio}px system-ui, sans-serif`;
  pen.textBaseline = "middle";
  painters.get(canvas)((kind, x, y, w, h) => {
    dip(kind);
    pen.fillRect(x, y, w, h);
  }, width, height, (text, x, w) => {
    dip("card");
    if (w > 4 * margin && pen.measureText(text).width + 2 * margin <= w) pen.fillText(text, x + margin, height / 2 + 1);
  });
}

// picture makes a canvas. describe gets the pointer's place, from 0 to 1, and
// returns the lines of the tooltip.
function picture(label, painter, describe) {
  const canvas = el("canvas"), tip = $("#tip");
  canvas.role = "img";
  canvas.ariaLabel = label;
  painters.set(canvas, painter);
  resizes.observe(canvas);
  canvas.onpointerleave = () => tip.hidden = true;
  canvas.onpointermove = event => {
    const box = canvas.getBoundingClientRect(), within = n => Math.min(Math.max(n, 0), 1 - 1e-9);
    const lines = describe(within((event.clientX - box.x) / box.width), within((event.clientY - box.y) / box.height), box.width);
    if (tip.hidden = !lines) return;
    tip.replaceChildren(el("b", lines[0]), ...lines.slice(1).map(note));
    tip.style.left = 0; // where it has room to take its full width
    tip.style.left = Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20) + "px";
    tip.style.top = event.clientY + (event.clientY + tip.offsetHeight + 20 > innerHeight ? -12 - tip.offsetHeight : 18) + "px";
  };
  return canvas;
}

// Lists

// pager shows a page of a list at a time, and returns the function that sets the list.
function pager(parent, body, size, draw) {
  const place = note(""), back = el("button", "Previous"), next = el("button", "Next");
  let list, first;
  function turn(to) {
    first = to;
    body.querySelectorAll("canvas").forEach(canvas => resizes.unobserve(canvas));
    body.replaceChildren(...list.slice(first, first + size).map(draw));
    const last = Math.min(first + size, list.length);
    place.textContent = last ? `${number(first + 1)}–${number(last)} of ${number(list.length)}` : "Nothing to show";
    back.disabled = first === 0;
    next.disabled = last === list.length;
    back.hidden = next.hidden = list.length <= size;
  }
  back.onclick = () => turn(first - size);
  next.onclick = () => turn(first + size);
  parent.append(el(".pager", place, back, next));
  return items => { list = items; turn(0); };
}

// table lists rows, sorted at first by one column. A column has a title, a key
// and a width. One with a format holds numbers; one with a dot has a colour.
function table(id, rows, columns, sorted) {
  const card = show(id), search = $(id + " input"), body = el("tbody"), head = el("tr");
  card.append(el(".scroll", el("table", el("thead", head), body)));
  const setRows = pager(card, body, 15, row => el("tr", ...columns.map(({key, format, dot}) => {
    const cell = format ? el("td.number", format(row[key])) : el("td", row[key]);
    if (dot) cell.prepend(el("i." + dot(row)));
    cell.title = row[key];
    return cell;
  })));
  const words = columns.filter(column => !column.format), collator = new Intl.Collator("en", {numeric: true});
  search.oninput = () => {
    const terms = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const text = row => row.text ??= words.map(column => row[column.key]).join("\n").toLowerCase();
    setRows(rows.filter(row => terms.every(term => text(row).includes(term))));
  };
  for (const {title, key, width, format} of columns) {
    const button = el("button", title), cell = el(format ? "th.number" : "th", button);
    cell.style.width = width + "%";
    head.append(cell);
    button.onclick = () => {
      const down = cell.ariaSort ? cell.ariaSort === "ascending" : Boolean(format), sign = down ? -1 : 1;
      for (const other of head.children) other.ariaSort = null;
      cell.ariaSort = down ? "descending" : "ascending";
      rows.sort((a, b) => sign * (format ? a[key] - b[key] : collator.compare(a[key], b[key])));
      search.oninput();
    };
  }
  head.children[sorted].firstChild.click();
}

// Bars: one for each block, and one for all the dedicated blocks of a pool, end to end.

const usageNames = {
  buffer: ["", "", "uniform texel", "storage texel", "uniform", "storage", "index", "vertex", "indirect"],
  image: ["", "", "sampled", "storage", "colour", "depth", "transient", "input"],
};
const copyNames = ["", "copy source", "copy destination", "copies"];
const usageOf = a => [...(usageNames[a.Kind] ?? []).filter((_, bit) => a.Usage >> bit & 1), copyNames[a.Usage & 3]].filter(Boolean).join(", ");
const colourOf = a => a.Kind === "image" && a.Usage & 0x30 ? "attachment" : a.Kind;
const nameOf = a => a.Name || "(unnamed)";

function makeBars() {
  const bars = [], dedicated = new Map();
  for (const block of snapshot.Blocks ?? []) {
    const name = `${block.Pool ? block.Pool + " · " : ""}Type ${block.MemoryType} · ${block.Dedicated ? "dedicated" : "block " + block.ID}`;
    let bar = block.Dedicated && dedicated.get(name);
    if (!bar) bars.push(bar = {name, type: block.MemoryType, dedicated: block.Dedicated, size: 0, used: 0, gap: 0, items: []});
    if (block.Dedicated) dedicated.set(name, bar);
    let end = 0;
    for (const a of block.Allocations ?? []) {
      bar.items.push({a, start: bar.size + a.Offset, end: bar.size + a.Offset + a.Size});
      bar.gap = Math.max(bar.gap, a.Offset - end);
      bar.used += a.Size;
      end = a.Offset + a.Size;
    }
    bar.gap = Math.max(bar.gap, block.Size - end);
    bar.size += block.Size;
  }
  return bars;
}

function fragmentation(bars) {
  const free = sum(bars, bar => bar.size - bar.used);
  return percent(free - sum(bars, bar => bar.gap), free);
}

// paintBar gives each column of pixels the height that allocations cover of it,
// so that gaps still show where thousands of allocations share a few pixels.
function paintBar(bar, fill, width, height, write) {
  const scale = width / bar.size, cover = new Float64Array(width), kinds = [], wide = [];
  for (const {a, start, end} of bar.items) {
    const left = start * scale, right = Math.min(end * scale, width);
    for (let x = Math.floor(left); x < right; x++) {
      const share = Math.min(right, x + 1) - Math.max(left, x);
      if (share >= cover[x]) kinds[x] = colourOf(a);
      cover[x] += share;
    }
    if (right - left >= 4) wide.push([a, Math.floor(left), Math.floor(right)]);
  }
  fill("free", 0, 0, width, height);
  kinds.forEach((kind, x) => fill(kind, x, height, 1, -Math.max(3, Math.round(cover[x] * height))));
  for (const [a, left, right] of wide) {
    for (const x of [left, right]) if (x > 0 && x < width - 1) fill("card", x, 0, 1, height);
    write(a.Name, left, right - left);
  }
}

function describeBar(bar, x, width) {
  const at = x * bar.size, pixel = bar.size / width, distance = item => Math.max(item.start - at, at - item.end, 0);
  const index = bar.items.findLastIndex(item => item.start <= at), before = bar.items[index], after = bar.items[index + 1];
  const [near] = [before, after].filter(item => item && distance(item) <= pixel).sort((a, b) => distance(a) - distance(b));
  if (!near) return ["Free", `${bytes((after?.start ?? bar.size) - (before?.end ?? 0))} at offset ${number(before?.end ?? 0)}`];
  return [nameOf(near.a), `${bytes(near.a.Size)} ${near.a.Kind}${bar.dedicated ? "" : " at offset " + number(near.a.Offset)}`, usageOf(near.a)];
}

// Sections

function drawTotals(bars) {
  const total = key => sum(heaps, heap => heap[key]);
  const tile = (title, value, detail) => el(".card", note(title), el("b", value), note(detail));
  document.title += snapshot.GPU && " · " + snapshot.GPU;
  $("#device").append(snapshot.GPU, snapshot.APIVersion && " · Vulkan " + snapshot.APIVersion);
  $("#totals").append(
    tile("Taken from the driver", bytes(total("BlockBytes")), `${percent(total("BlockBytes"), total("Budget"))} of all budgets`),
    tile("In use", bytes(total("AllocationBytes")), `${percent(total("AllocationBytes"), total("BlockBytes"))} of that`),
    tile("Allocations", number(total("Allocations")), count(total("FreeRanges"), "free range")),
    tile("Blocks", number(total("Blocks")), `limit ${number(snapshot.MaxBlocks)}`),
    tile("Fragmentation", bars.length ? fragmentation(bars) : "–", `largest gap ${bytes(most(heaps, heap => heap.LargestFreeRange))}`));
}

function drawHeaps() {
  show("#heaps").append(...heaps.map((heap, index) => {
    const over = heap.Usage - heap.Budget, types = heap.Types ?? [], idle = types.filter(type => !type.Blocks);
    return el(".card",
      split(`Heap ${index} · ${flags(heap.Flags) || "host"}`, el(over > 0 ? "span.bad" : "span", `${bytes(heap.Usage)} of ${bytes(heap.Budget)}`)),
      meter(Math.max(heap.Budget, heap.Usage, heap.BlockBytes),
        {used: heap.AllocationBytes, spare: heap.BlockBytes - heap.AllocationBytes, other: heap.Usage - heap.BlockBytes}),
      el(".split", over > 0 ? el("p.note.bad", `${bytes(over)} over budget`) : note(`${percent(heap.Usage, heap.Budget)} of budget`), note(`heap size ${bytes(heap.Size)}`)),
      heap.SpilledBytes ? el("p.note.bad.spilled", `${bytes(heap.SpilledBytes)} spilled to system memory`) : "",
      ...types.filter(type => type.Blocks).map(type => el(".type",
        split(`Type ${type.Index}`, `${bytes(type.AllocationBytes)} of ${bytes(type.BlockBytes)} in ${count(type.Blocks, "block")}`),
        note(flags(type.Flags) || "no flags"))),
      idle.length ? el("p.note.type", "Unused types: " + idle.map(type => type.Index).join(", ")) : "");
  }));
}

function drawBlocks(bars) {
  const card = show("#blocks"), body = el("");
  if (!bars.length) {
    const hasBlocks = heaps.some(heap => heap.Blocks);
    return card.append(hasBlocks ? "This dump has no detailed map. Pass VK_TRUE to vmaBuildStatsString to see blocks and resources." : "Nothing is allocated.");
  }
  const typeFlags = new Map(heaps.flatMap(heap => heap.Types ?? []).map(type => [type.Index, flags(type.Flags)]));
  card.append(body);
  pager(card, body, 12, bar => el(".item",
    split(el("span", bar.name, el("span.note", typeFlags.get(bar.type) ?? "")), note(bar.dedicated ? `${bytes(bar.size)} in ${count(bar.items.length, "block")}` :
      `${bytes(bar.used)} of ${bytes(bar.size)} · ${count(bar.items.length, "allocation")} · largest gap ${bytes(bar.gap)} · ${fragmentation([bar])} fragmented`)),
    picture(bar.name, (...area) => paintBar(bar, ...area), (x, _, width) => describeBar(bar, x, width))))(bars);
}

function drawResources(bars) {
  const rows = bars.flatMap(bar => bar.items.map(({a}) =>
    ({name: nameOf(a), kind: colourOf(a), colour: colourOf(a), size: a.Size, place: bar.name, usage: usageOf(a)})));
  for (const b of renderer?.Buffers ?? []) {
    rows.push({name: b.Name, kind: "managed buffer", colour: "spare", size: b.Size, place: "Page of " + b.Pool, usage: `${b.Type}, ${b.Hint}`});
  }
  if (rows.length) table("#resources", rows, [
    {title: "Name", key: "name", width: 30}, {title: "Size", key: "size", width: 11, format: bytes},
    {title: "Kind", key: "kind", width: 14, dot: row => row.colour}, {title: "Place", key: "place", width: 20}, {title: "Usage", key: "usage", width: 25},
  ], 1);
}

function drawTimeline(frames) {
  const chart = (title, format, series, details) => {
    const peak = most(frames, frame => frame[Object.values(series)[0]]);
    return el(".card", split(title, note("peak " + format(peak))), picture(title, (fill, width, height) => {
      const step = width / frames.length;
      for (const y of [0, height >> 1, height - 1]) fill("line", 0, y, width, 1);
      for (const [kind, key] of Object.entries(series)) frames.forEach((frame, i) => {
        const left = Math.floor(i * step), right = Math.floor((i + 1) * step);
        if (frame[key]) fill(kind, left, height, Math.max(1, right - left - (step > 6)), -Math.ceil(height * frame[key] / peak));
      });
    }, x => {
      const frame = frames[Math.floor(x * frames.length)];
      return ["Frame " + number(frame.Number), ...details(frame)];
    }));
  };
  show("#timeline").append(
    chart("Memory", bytes, {spare: "BlockBytes", used: "AllocationBytes"}, f => [`${bytes(f.AllocationBytes)} in use`, `${bytes(f.BlockBytes)} in blocks`]),
    chart("Uploads", bytes, {image: "UploadedBytes"}, f => [`${bytes(f.UploadedBytes)} uploaded`, count(f.TextureUploads, "texture")]),
    chart("Evictions", number, {attachment: "Evictions"}, f => [count(f.Evictions, "eviction")]));
  $("#timeline > .note").append(`Frames ${number(frames[0].Number)} to ${number(frames.at(-1).Number)}`);
}

function drawPools() {
  const gauge = (name, part, whole, kind, detail) =>
    el(".item", split(name, `${bytes(part)} of ${bytes(whole)}`), meter(whole, {[kind]: part}), note(detail));
  const figure = (name, value, detail) => el(".item", split(name, value), note(detail));
  show("#pools");
  $("#pages").append(...(renderer.PagePools ?? []).map(p => gauge(p.Name, p.AllocationBytes, p.BlockBytes, "used",
    `${count(p.Allocations, "range")} in ${count(p.Blocks, "page")} · ${p.FullPages} full · ${p.EmptyPages} empty`)));
  $("#rings").append(...(renderer.Rings ?? []).map(r => gauge(r.Name, r.HighWater, r.Size, r.HighWater > 0.9 * r.Size ? "attachment" : "used",
    `${percent(r.HighWater, r.Size)} in the busiest frame`)));
  $("#releases").append(
    figure("Releases", number(renderer.WaitingReleases), "Freed as their submissions complete"),
    figure("Submissions in flight", number(renderer.Submitted - renderer.Completed), `${number(renderer.Submitted)} submitted · ${number(renderer.Completed)} known complete`),
    figure("Queued uploads", bytes(renderer.QueuedBytes), "Sent with the next submission"));
}

function drawSlots(textures) {
  const {Slots: slots, BuiltinSlots: builtin, FreeSlots: free} = renderer, card = show("#slots");
  if (!slots) return card.append("This device has no bindless table.");
  const owners = new Map(textures.filter(t => t.Slot).map(t => [t.Slot, t]));
  const across = Math.max(Math.min(slots, 64), 2 ** Math.ceil(Math.log2(Math.sqrt(slots * 8)))), down = Math.ceil(slots / across);
  const canvas = picture("Slot table", (fill, width, height) => {
    const w = width / across, h = height / down, gap = w > 12 ? 2 : w > 4 ? 1 : 0;
    for (let slot = 0; slot < slots; slot++) {
      const t = owners.get(slot), kind = slot < builtin ? "other" : !t ? "free" : t.Pinned ? "attachment" : "image";
      fill(kind, Math.round(slot % across * w), Math.round(Math.floor(slot / across) * h), Math.max(1, Math.floor(w) - gap), Math.max(1, Math.floor(h) - gap));
    }
  }, (x, y) => {
    const slot = Math.floor(y * down) * across + Math.floor(x * across), t = owners.get(slot);
    if (slot >= slots) return null;
    return t ? [t.Name, `Slot ${slot} · ${bytes(t.Bytes)}`, t.Desc] : [slot < builtin ? "Built in" : "No texture", "Slot " + slot];
  });
  canvas.style.aspectRatio = `${Math.max(across, 32)} / ${down}`;
  card.append(split(`${number(slots - free)} of ${count(slots, "slot")} taken`,
    note(`${number(owners.size)} by textures · ${builtin} built in · ${number(slots - free - builtin - owners.size)} waiting for release`)), canvas);
}

function drawTextures(textures) {
  const {TextureBytes: used, TextureBudget: budget, TextureBytesWanted: wanted} = renderer, states = ["resident", "pending", "rejected", "not loaded"];
  const tally = states.map(state => `${number(sum(textures, t => t.State === state))} ${state}`).join(" · ");
  const card = show("#textures");
  card.append(split(`${bytes(used)} of a budget of ${bytes(budget)}` + (wanted ? `, and the scene wants ${bytes(wanted)}` : ""), note(tally)), meter(Math.max(used, budget), {[used > budget ? "over" : "image"]: used}));
  const why = t => t.Level ? `reduced to level ${t.Level}: ${t.Cause}` : t.Cause;
  const rows = textures.map(t => ({...t, detail: [t.Reason, why(t), t.Desc, t.Pinned && "pinned"].filter(Boolean).join(" · ")}));
  const rejected = rows.filter(t => t.State === "rejected");
  card.append(...rejected.slice(0, 3).map(t => el("p.note.alert", el("b.bad", `${t.Name} was rejected`), " ", t.Reason)),
    rejected.length > 3 ? note(`Search for “rejected” to see all ${number(rejected.length)}.`) : "");
  table("#textures", rows, [
    {title: "Name", key: "Name", width: 30}, {title: "Size", key: "Bytes", width: 11, format: n => n ? bytes(n) : "–"},
    {title: "State", key: "State", width: 12, dot: t => t.State.replace(" ", "-")}, {title: "Slot", key: "Slot", width: 8, format: n => n ? String(n) : "–"},
    {title: "Image or reason", key: "detail", width: 39},
  ], 1);
}

const bars = makeBars();
drawTotals(bars);
drawHeaps();
drawBlocks(bars);
drawResources(bars);
if (renderer) {
  if (renderer.Frames?.length) drawTimeline(renderer.Frames);
  drawPools();
  drawSlots(renderer.Textures ?? []);
  drawTextures(renderer.Textures ?? []);
}
for (const section of document.querySelectorAll("section:not([hidden])")) {
  const link = el("a", section.firstElementChild.textContent);
  link.href = "#" + section.id;
  $("nav").append(link);
}
