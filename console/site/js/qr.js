import qrcode from "../vendor/qrcode.js";

const QUIET_ZONE = 4;

function svg(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

/** A QR code of ASCII text, black on white in any theme. */
export function qr(text) {
  const symbol = qrcode(0, "M");
  symbol.addData(text);
  symbol.make();
  const count = symbol.getModuleCount();
  const size = count + 2 * QUIET_ZONE;
  let dark = "";
  for (let row = 0; row < count; row++) {
    for (let column = 0; column < count; column++) {
      if (symbol.isDark(row, column)) dark += `M${column + QUIET_ZONE} ${row + QUIET_ZONE}h1v1h-1z`;
    }
  }
  const image = svg("svg", { class: "qr", role: "img", "aria-label": "Enrollment QR code", viewBox: `0 0 ${size} ${size}` });
  image.append(svg("rect", { width: size, height: size, fill: "#fff" }), svg("path", { d: dark, "shape-rendering": "crispEdges" }));
  return image;
}
