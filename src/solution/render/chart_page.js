const [ROW, HALF, CHARACTER] = [20, 6, 7.25];
// Up to this many steps are shown whole; up to the second number, with every link.
const [FEW, VERY_FEW] = [150, 30];
// The most items of a list, and the most arrows of one step, that are shown.
const MOST = 200;

const byId = (id) => document.getElementById(id);
const collator = new Intl.Collator("en", { numeric: true });
const plan = JSON.parse(byId("plan").textContent);
const steps = plan.steps.map(([id, text, start, end, slack, account, sources], index) =>
  ({ index, id, text, start, end, slack, account, sources, ties: [], marks: [] }));
for (const [first, fromEnd, second, toEnd, kind, label] of plan.ties) {
  const tie = { from: steps[first], fromEnd, to: steps[second], toEnd, kind, label };
  tie.from.ties.push(tie);
  tie.to.ties.push(tie);
}
for (const [step, time, isDeadline, label] of plan.marks) steps[step].marks.push({ time, isDeadline, label });
for (const [name, members] of plan.lanes) for (const step of members) steps[step].lane = name;
plan.goals.sort(([a], [b]) => collator.compare(a, b));
const most = (items, measure) => items.reduce((best, item) => Math.max(best, measure(item)), 0);
const makespan = most(steps, (step) => step.end) || 1;
const extent = Math.max(makespan, most(plan.marks, ([, time]) => (time <= 1.5 * makespan ? time : 0)));
const digits = String(most(steps, (step) => step.id)).length;
const longest = most(steps, (step) => step.text.length) + digits + 1;

const words = (step) => step.text.slice(1, -1).split(" ");
const groupings = {
  ...(plan.lanes.length > 0 && { lane: (step) => step.lane }),
  nothing: null,
  action: (step) => words(step)[0],
  "first object": (step) => words(step)[1] ?? "no object",
};

// A row is a step, or a group with its `name` and `members`.
let [rows, groups, folded] = [[], [], new Set()];
let [chosen, chain] = [null, null];
const scroller = byId("rows");

// All text goes in as text, never as markup.
function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function matcher() {
  const wanted = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  // A word that a space follows is finished, so that "p1 " does not find p10.
  const open = /\s$/.test(byId("search").value) ? -1 : wanted.length - 1;
  return (text) => {
    if (wanted.length === 0) return true;
    const spaced = ` ${text.replace(/[()]/g, " ")} `;
    return wanted.every((word, at) => text.includes(word) && (at === open || /[()]/.test(word) || spaced.includes(` ${word} `)));
  };
}

// Works out the rows from the search, the chain that is followed, and the groups.
function arrange() {
  const matches = matcher();
  const listed = plan.lanes.length > 0 || groupings[byId("group").value] ? steps : plan.order.map((index) => steps[index]);
  const shown = listed.filter((step) => (!chain || chain.members.has(step)) && matches(`${step.id} ${step.text}`));
  const nameOf = groupings[byId("group").value];
  const members = new Map(byId("group").value === "lane" ? plan.lanes.map(([name]) => [name, []]) : []);
  for (const step of nameOf ? shown : []) {
    const name = nameOf(step);
    if (!members.has(name)) members.set(name, []);
    members.get(name).push(step);
  }
  groups = [...members].filter(([, all]) => all.length > 0).map(([name, members]) => ({ name, members }));
  rows = nameOf ? groups.flatMap((group) => (folded.has(group.name) ? [group] : [group, ...group.members])) : shown;
  for (const step of steps) step.row = -1;
  rows.forEach((row, index) => (row.row = index));

  const isAll = shown.length === steps.length;
  byId("count").textContent = isAll ? "" : `${shown.length} of ${steps.length} steps${chain ? `: ${chain.name}` : ""}`;
  byId("all").hidden = isAll && !chain;
  byId("fold").disabled = !nameOf;
  byId("fold").textContent = groups.some((group) => folded.has(group.name)) ? "Unfold all" : "Fold all";
  byId("tall").style.height = `${(rows.length + 1) * ROW}px`;
  listChains(matches);
  sketch();
  draw();
}

function listChains(matches) {
  const list = byId("chains");
  list.replaceChildren();
  const offer = (name, action) => {
    const button = add(add(list, "li"), "button", { class: chain?.name === name ? "followed" : "" }, name);
    button.onclick = () => (chain?.name === name ? follow(null) : action());
  };
  const critical = plan.timed ? plan.path.map((step) => steps[step]) : steps.filter((step) => step.slack === 0);
  const name = plan.timed ? "the critical path" : "the longest chains";
  offer(name, () => follow({ name, members: new Set(critical) }));
  const goals = plan.goals.filter(([name]) => matches(name));
  for (const [name, producers] of goals.slice(0, MOST)) offer(name, () => follow(ancestry(name, producers)));
  if (goals.length > MOST) add(list, "li", {}, `and ${goals.length - MOST} more goals: search for them`);
}

// Some steps, and all that provide for them, directly or not.
function ancestry(name, indices) {
  const members = new Set(indices.map((index) => steps[index]));
  for (const step of members) for (const source of step.sources) members.add(steps[source]);
  return { name, members };
}

function follow(next) {
  [chain, byId("search").value, scroller.scrollTop] = [next, "", 0];
  if (next) folded.clear();
  arrange();
}

function choose(step) {
  chosen = step;
  const account = byId("account");
  account.replaceChildren();
  if (step) {
    add(account, "h2", {}, `${step.id}  ${step.text}`);
    const list = add(account, "ul");
    for (const line of step.account.slice(0, MOST)) {
      const [item, cut] = [add(list, "li"), line.indexOf(" ")];
      add(item, "b", {}, line.slice(0, cut));
      const parts = line.slice(cut).split(/(?<= )(step \d+)/);
      parts.slice(0, 2 * MOST).forEach((part, at) => {
        if (at % 2 === 0) item.append(part);
        else add(item, "button", {}, part).onclick = () => reveal(steps.find((it) => `step ${it.id}` === part));
      });
      if (parts.length > 2 * MOST) item.append(", …");
    }
    if (step.account.length > MOST) add(list, "li", {}, `and ${step.account.length - MOST} more lines`);
    add(add(account, "p"), "button", {}, "Follow what leads here").onclick = () => follow(ancestry(`step ${step.id}`, [step.index]));
    account.parentElement.scrollTop = 0;
  }
  draw();
}

// Chooses a step, and brings it into view even if it is hidden.
function reveal(step) {
  if (!step) return;
  if (step.row < 0) {
    folded.delete(groupings[byId("group").value]?.(step));
    arrange();
  }
  if (step.row < 0) follow(null);
  const top = step.row * ROW - scroller.scrollTop;
  if (top < 0 || top > scroller.clientHeight - 2 * ROW) scroller.scrollTop += top - scroller.clientHeight / 2;
  choose(step);
}

// The overview is drawn once for each set of rows, and copied on each scroll.
const thumbnail = document.createElement("canvas");
function sketch() {
  const overview = byId("overview");
  overview.hidden = steps.length <= FEW;
  if (overview.hidden) return;
  const [width, height] = [overview.clientWidth, overview.clientHeight].map((it) => Math.max(1, it * devicePixelRatio));
  for (const canvas of [overview, thumbnail]) Object.assign(canvas, { width, height });
  const pen = thumbnail.getContext("2d");
  for (const row of rows) {
    for (const step of folded.has(row.name) ? row.members : row.members ? [] : [row]) {
      pen.fillStyle = step.slack > 0 ? "#5d8fd0" : "#d0584c";
      const size = [Math.max(1, ((step.end - step.start) / extent) * width), Math.max(1.5, (0.8 * height) / rows.length)];
      pen.fillRect((step.start / extent) * width, (row.row / rows.length) * (height - 1.5), ...size);
    }
  }
}

function draw() {
  const [width, height] = [scroller.clientWidth, Math.min(scroller.clientHeight, (rows.length + 1) * ROW)];
  const first = Math.floor(scroller.scrollTop / ROW);
  const visible = rows.slice(first, first + Math.ceil(height / ROW));
  const inView = visible.filter((row) => !row.members);
  let [from, to] = [0, extent];
  if (byId("zoom").checked && inView.length > 0 && inView.length < steps.length) {
    [from, to] = [Math.min(...inView.map((it) => it.start)), Math.max(...inView.map((it) => it.end))];
    if (to === from) to += plan.timed ? extent / 100 : 1;
  }
  const columns = Math.max(8, Math.min(Math.max(longest, 20), Math.floor((0.42 * width) / CHARACTER)));
  const left = 32 + columns * CHARACTER;
  const scale = Math.min((width - left - 24) / (to - from), plan.timed ? Infinity : 80);
  const inset = plan.timed ? 0 : Math.min(10, Math.floor(0.2 * scale));
  const x = (time) => Math.max(left - 10, Math.min(width + 10, left + (time - from) * scale));
  const y = (row) => (row.row + 1.5) * ROW - scroller.scrollTop;
  const side = (step, isEnd) => (isEnd ? x(step.end) - inset : x(step.start) + inset);
  const cut = (text) => (text.length > columns ? `${[...text].slice(0, columns - 1).join("")}…` : text);

  const view = byId("view");
  view.replaceChildren();
  Object.assign(view.parentNode.style, { width: `${width}px`, height: `${height}px` });
  const near = new Set(chosen?.ties.flatMap((tie) => [tie.from, tie.to]));
  for (const row of visible) {
    const shade = row.members ? "lane" : row === chosen ? "hit chosen" : near.has(row) ? "hit near" : row.row % 2 ? "stripe" : "hit";
    add(view, "rect", { class: shade, y: y(row) - ROW / 2, width, height: ROW });
  }
  const least = Math.max(70 / scale, plan.timed ? 1e-6 : 1);
  const spacing = [1, 2, 5, 10].map((it) => it * 10 ** Math.floor(Math.log10(least))).find((it) => it >= least);
  const ticks = [];
  for (let tick = Math.ceil((from + (plan.timed ? 0 : 1)) / spacing); tick * spacing <= to && scale > 0; tick++) {
    ticks.push([x(tick * spacing - (plan.timed ? 0 : 0.5)), Number((tick * spacing).toFixed(6))]);
  }
  add(view, "path", { class: "grid", d: ticks.map(([at]) => `M${at} 0V${height}`).join("") });

  for (const row of visible) {
    const middle = y(row);
    if (row.members) {
      const name = cut(`${folded.has(row.name) ? "▸" : "▾"} ${row.name} (${row.members.length})`);
      add(view, "text", { class: "action", x: 16, y: middle + 4 }, name);
      const busy = row.members.filter((it) => it.end >= from && it.start <= to).map((it) =>
        `M${side(it, false)} ${middle - 4}h${Math.max(1, side(it, true) - side(it, false) - 1)}v8H${side(it, false)}z`);
      add(view, "path", { class: "busy", d: busy.join("") });
      continue;
    }
    const [start, end] = [side(row, false), side(row, true)];
    const label = add(view, "text", { x: 16, y: middle + 4 }, cut(`${String(row.id).padStart(digits)} ${row.text}`));
    if (row.slack > 0) add(view, "path", { class: "slack", d: `M${end} ${middle}H${x(row.end + row.slack) - inset}m0-3v6` });
    const shape = row.end > row.start ? `H${Math.max(end, start + 2)}v${2 * HALF}H${start}z` : "l6 6-6 6-6-6z";
    const bar = add(view, "path", { class: row.slack > 0 ? "bar" : "bar critical", d: `M${start} ${middle - HALF}${shape}` });
    for (const part of [label, bar]) add(part, "title", {}, plan.timed ? `${row.text}\n${row.account[0]}` : row.text);
    for (const { time, isDeadline, label } of row.marks.filter((it) => it.time >= from && it.time <= to)) {
      const [at, wing] = [x(time), isDeadline ? -4 : 4];
      add(add(view, "path", { class: "mark", d: `M${at + wing} ${middle - 9}H${at}v18h${wing}` }), "title", {}, label);
    }
  }

  const isLit = (tie) => tie.from === chosen || tie.to === chosen;
  const showsAll = rows.length <= VERY_FEW;
  const isNear = (step) => step.row >= first - 1 && step.row <= first + visible.length;
  const isPlain = (tie) => isNear(tie.from) && isNear(tie.to) && (showsAll || tie.kind !== "implied");
  const isShown = (tie) => tie.from.row >= 0 && tie.to.row >= 0 && (isPlain(tie) || isLit(tie));
  for (const tie of new Set(inView.flatMap((step) => step.ties.filter(isShown).slice(0, MOST)))) {
    const [start, end, down] = [side(tie.from, tie.fromEnd), side(tie.to, tie.toEnd), Math.sign(tie.to.row - tie.from.row)];
    const [top, bottom] = [tie.from, tie.to].map((it) => Math.max(-2 * ROW, Math.min(height + 2 * ROW, y(it))));
    const rest = !tie.toEnd && end - start >= 10 ? `V${bottom}H${end - 1}` : `V${bottom - down * (HALF + 7)}H${end}V${bottom - down * HALF}`;
    const state = !chosen ? "" : isLit(tie) ? "lit" : "dim";
    const arrow = { class: `tie ${tie.kind} ${state}`, d: `M${start} ${top + down * HALF}${rest}`, "marker-end": `url(#to-${tie.kind})` };
    add(add(view, "path", arrow), "title", {}, tie.label);
  }
  add(view, "rect", { class: "paper", width, height: ROW });
  add(view, "text", { class: "source right", x: left - 24, y: 14 }, plan.timed ? "time" : "stage");
  for (const [at, tick] of ticks) add(view, "text", { class: "source middle", x: at, y: 14 }, tick);

  const overview = byId("overview");
  if (overview.hidden) return;
  const pen = overview.getContext("2d");
  pen.clearRect(0, 0, overview.width, overview.height);
  pen.fillStyle = "#ffe28a";
  const share = overview.height / Math.max(1, rows.length);
  if (to - from < extent) pen.fillRect((from / extent) * overview.width - 2, 0, ((to - from) / extent) * overview.width + 4, overview.height);
  else if (visible.length < rows.length) pen.fillRect(0, first * share - 2, overview.width, visible.length * share + 4);
  pen.drawImage(thumbnail, 0, 0);
}

function regroup() {
  folded.clear();
  scroller.scrollTop = 0;
  arrange();
  if (steps.length > FEW && groups.length > 0) foldAll();
}

function foldAll() {
  folded = new Set(groups.some((group) => folded.has(group.name)) ? [] : groups.map((group) => group.name));
  arrange();
}

for (const name of Object.keys(groupings)) add(byId("group"), "option", {}, name);
byId("group").onchange = regroup;
byId("fold").onclick = foldAll;
byId("all").onclick = () => follow(null);
byId("zoom").checked = steps.length > FEW;
byId("zoom").onchange = scroller.onscroll = draw;
byId("search").oninput = () => {
  folded.clear();
  scroller.scrollTop = 0;
  arrange();
};
byId("overview").onclick = (event) => {
  const time = (event.offsetX / event.target.clientWidth) * extent;
  const wanted = groups.length > 0 ? (event.offsetY / event.target.clientHeight) * rows.length : rows.findLastIndex((it) => it.start <= time);
  scroller.scrollTop = wanted * ROW - scroller.clientHeight / 2;
};
scroller.onclick = (event) => {
  const top = event.clientY - scroller.getBoundingClientRect().top;
  const row = top > ROW && rows[Math.floor((top + scroller.scrollTop) / ROW) - 1];
  if (!row?.members) return choose(row && row !== chosen ? row : null);
  if (!folded.delete(row.name)) folded.add(row.name);
  arrange();
};
scroller.onkeydown = (event) => {
  const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!move) return;
  event.preventDefault();
  let next = chosen?.row >= 0 ? chosen.row + move : Math.ceil(scroller.scrollTop / ROW);
  while (rows[next]?.members) next += move;
  reveal(rows[next]);
};
document.onkeydown = (event) => event.key === "Escape" && (chosen ? choose(null) : follow(null));
window.onresize = arrange;
regroup();
