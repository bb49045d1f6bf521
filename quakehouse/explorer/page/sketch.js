// Drawing with the pointer: shapes on the map, and ranges on the other plots. Shift leaves a drag to Bokeh's pan.

const CLICK_PIXELS = 4
const HANDLE_PIXELS = 9
const LASSO_PIXELS = 14
const MAX_CORNERS = 400
const RADIANS = Math.PI / 180

const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1])
const pairs = numbers => numbers.flatMap((x, i) => i % 2 || i + 1 == numbers.length ? [] : [[x, numbers[i + 1]]])
const outline = points => ["polygon", {class: "draft", points: points.join(" ")}]
const rectangle = ([x0, y0], [x1, y1]) => outline([[x0, y0], [x1, y0], [x1, y1], [x0, y1]])
const label = ([x, y], text) => ["text", {x: x + 9, y: y - 9}, text]
const handle = ([cx, cy]) => ["circle", {class: "handle", cx, cy, r: 4.5}]

// No more digits than a pixel tells apart.
const rounded = (value, resolution) => +value.toFixed(Math.min(Math.max(Math.ceil(-Math.log10(resolution)), 0), 6))

function kilometres([x0, y0], [x1, y1]) {
  const half = degrees => Math.sin(degrees * RADIANS / 2) ** 2
  const haversine = half(y1 - y0) + Math.cos(y0 * RADIANS) * Math.cos(y1 * RADIANS) * half(x1 - x0)
  return +(2 * 6371 * Math.asin(Math.sqrt(Math.min(haversine, 1)))).toPrecision(3)
}

// `begin` gives the {move, end} of a drag that starts at a pixel, or nothing to leave it to Bokeh.
function onDrag(frame, begin, cancel) {
  frame.element.addEventListener("pointerdown", down => {
    const drag = down.button == 0 && !down.shiftKey && begin(frame.pixel(down))
    if (!drag) return
    down.stopPropagation()
    const listening = new AbortController()
    const on = (type, act) => window.addEventListener(type, act, {capture: true, signal: listening.signal})
    const stop = () => { listening.abort(); cancel() }
    on("pointermove", event => { event.stopPropagation(); drag.move(frame.pixel(event)) })
    on("pointerup", event => { listening.abort(); drag.end(frame.pixel(event)) })
    on("pointercancel", stop)
    on("keydown", event => event.key == "Escape" && stop())
  }, {capture: true})
}

// `across` and `up` take the two ends of a range and a pixel's worth. The longer side of the drag decides which.
export function sketchRanges(frame, {across, up}) {
  const wipe = () => frame.overlay([])
  onDrag(frame, start => {
    const axis = at => across && (!up || Math.abs(at[0] - start[0]) >= Math.abs(at[1] - start[1])) ? 0 : 1
    const {left, right, top, bottom} = frame.box
    return {
      move: at => frame.overlay([
        axis(at) ? rectangle([left, start[1]], [right, at[1]]) : rectangle([start[0], top], [at[0], bottom]),
      ]),
      end: at => {
        wipe()
        const i = axis(at)
        if (Math.abs(at[i] - start[i]) < CLICK_PIXELS) return
        const ends = [start, at].map(pixel => frame.toData(pixel)[i]).sort((a, b) => a - b)
        if (i) up(...ends.map(end => rounded(end, Math.max(frame.resolution[1], 0.1))))
        else across(...ends, frame.resolution[0])
      },
    }
  }, wipe)
}

export class MapSketch {
  tool = "move"
  shape = null
  #corners = []  // Of a polygon that is being clicked out, in degrees.
  #draft = []

  constructor(frame, finished) {
    this.frame = frame
    this.finished = finished
    onDrag(frame, start => this.#begin(start), () => this.cancel())
    frame.onChange(() => this.show())
    frame.element.addEventListener("pointermove", event => this.#corners.length && this.#showCorners(frame.pixel(event)))
    window.addEventListener("keydown", event => {
      if (event.key == "Escape") this.cancel()
      if (event.key == "Enter" && this.#corners.length > 2) this.#finishPolygon(this.#corners)
    })
  }

  cancel() {
    this.#corners = []
    this.show([])
  }

  show(draft = this.#draft) {
    this.#draft = draft
    const {left, right, top, bottom} = this.frame.box
    const isSeen = ([x, y]) => x >= left && x <= right && y >= top && y <= bottom
    const marks = []
    if (this.shape && !draft.length) {
      if (isSeen(this.#grip())) marks.push(handle(this.#grip()))
      if (this.shape.kind == "section") this.#pixels().forEach((at, i) => isSeen(at) && marks.push(label(at, "AB"[i])))
    }
    this.frame.overlay([...marks, ...draft])
  }

  // The shape's points, with no jump at 180°.
  #pixels() {
    const points = pairs(this.shape.numbers)
    points[0] = this.frame.near(points[0])
    for (let i = 1; i < points.length; i++) {
      const step = points[i][0] - points[i - 1][0]
      points[i][0] -= 360 * (this.shape.kind == "box" ? Math.floor((step - 1e-9) / 360) : Math.round(step / 360))
    }
    return points.map(point => this.frame.toPixel(point))
  }

  // Where a drag moves the shape.
  #grip() {
    const pixels = this.#pixels()
    return [0, 1].map(i => pixels.reduce((sum, pixel) => sum + pixel[i], 0) / pixels.length)
  }

  #degrees(pixel) {
    const [x, y] = this.frame.toData(pixel).map(value => rounded(value, this.frame.resolution[1]))
    return [x, Math.min(Math.max(y, -90), 90)]
  }

  #begin(start) {
    if (this.shape && !this.#corners.length && apart(start, this.#grip()) < HANDLE_PIXELS) return this.#moving(start)
    if (this.tool == "polygon") return this.#lassoing(start)
    if (this.tool == "move") return null
    return {
      move: at => this.show(this.#drafted(start, at)),
      end: at => {
        const [from, to] = [this.#degrees(start), this.#degrees(at)]
        const earlier = this.shape?.kind == this.tool ? this.shape.numbers : null
        if (apart(start, at) < CLICK_PIXELS) {
          return this.tool == "circle" && earlier ? this.#finish("circle", [...from, earlier[2]]) : this.cancel()
        }
        const length = kilometres(from, to)
        this.#finish(this.tool, {
          box: [Math.min, Math.max].flatMap(pick => [pick(from[0], to[0]), pick(from[1], to[1])]),
          circle: [...from, length],
          section: [...from, ...to, earlier?.[4] < length ? earlier[4] : Math.min(+(length / 5).toPrecision(1), 500)],
        }[this.tool])
      },
    }
  }

  #drafted(start, at) {
    const length = label(at, `${kilometres(this.#degrees(start), this.#degrees(at))} km`)
    return {
      box: [rectangle(start, at)],
      circle: [["circle", {class: "draft", cx: start[0], cy: start[1], r: apart(start, at)}], length],
      section: [outline([start, at]), length],
    }[this.tool]
  }

  #moving(start) {
    const {kind, numbers} = this.shape
    const pixels = this.#pixels()
    const moved = at => pixels.map(([x, y]) => [x + at[0] - start[0], y + at[1] - start[1]])
    const radius = numbers[2] / (6371 * RADIANS) / this.frame.resolution[1]
    return {
      move: at => {
        const points = moved(at)
        const circle = ["circle", {class: "draft", cx: points[0][0], cy: points[0][1], r: radius}]
        this.show([kind == "circle" ? circle : kind == "box" ? rectangle(...points) : outline(points)])
      },
      end: at => {
        if (apart(start, at) < CLICK_PIXELS) return this.cancel()
        this.#finish(kind, [...moved(at).flatMap(pixel => this.#degrees(pixel)), ...numbers.slice(2 * pixels.length)])
      },
    }
  }

  // A drag draws freehand. A click adds a corner, or closes the polygon if it is on the first or the last.
  #lassoing(start) {
    const path = [start]
    return {
      move: at => {
        if (this.#corners.length) return
        if (apart(at, path.at(-1)) >= LASSO_PIXELS && path.length < MAX_CORNERS) path.push(at)
        this.show([outline([...path, at])])
      },
      end: at => {
        if (path.length > 2) return this.#finishPolygon(path.map(pixel => this.#degrees(pixel)))
        const closes = corner => corner && apart(at, this.frame.toPixel(corner)) < HANDLE_PIXELS
        if (!closes(this.#corners[0]) && !closes(this.#corners.at(-1))) this.#corners.push(this.#degrees(at))
        else if (this.#corners.length > 2) return this.#finishPolygon(this.#corners)
        this.#showCorners(at)
      },
    }
  }

  #showCorners(pointer) {
    const pixels = this.#corners.map(corner => this.frame.toPixel(corner))
    this.show([outline([...pixels, pointer]), ...pixels.map(handle)])
  }

  // An edge takes the short way round the Earth, so a long one gets a corner at its middle.
  #finishPolygon(corners) {
    this.#finish("polygon", corners.flatMap(([x, y], i) => {
      const [nextX, nextY] = corners[(i + 1) % corners.length]
      return Math.abs(nextX - x) < 180 ? [x, y] : [x, y, (x + nextX) / 2, (y + nextY) / 2]
    }))
  }

  #finish(kind, numbers) {
    this.shape = {kind, numbers}
    this.cancel()
    this.finished(this.shape)
  }
}
