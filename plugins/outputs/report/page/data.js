// Reads what the plugin wrote; json.h describes the encodings.

const byId = id => document.getElementById(id);
const run = JSON.parse(byId("data").textContent);

// Users' names only ever enter the page as text nodes, through here or through textContent.
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function fromBase64(text) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = letters.charCodeAt(k);
  return bytes;
}

// A list of [time, value].
function readSeries(text) {
  const view = new DataView(fromBase64(text).buffer);
  return Array.from({ length: view.byteLength / 16 },
                    (_, k) => [view.getFloat64(16 * k, true), view.getFloat64(16 * k + 8, true)]);
}

async function unpack({ low, high, steps, data }) {
  const stream = new Response(fromBase64(data)).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Int8Array(await new Response(stream).arrayBuffer());
  const values = new Float64Array(bytes.length / 2);
  for (let k = 0, level = 0; k < values.length; k++) {
    level = (level + bytes[k] + 256 * bytes[values.length + k]) & 0xffff;
    values[k] = level === 0xffff ? undefined : low + (high - low) * (level / steps);
  }
  return values;
}

// A view with one layer as `values`, and its channels as arrays.
async function readView(view, layer) {
  const channels = view.degree ? { x: view.x, y: view.y, edges: view.edges } : { sizes: view.sizes };
  const read = Object.entries({ ...channels, values: view.layers[layer] })
    .map(async ([name, channel]) => [name, await unpack(channel)]);
  return { ...view, ...Object.fromEntries(await Promise.all(read)) };
}

// Returns the polynomial of a patch, as a function of the shares of the way to its second and third
// corner. This is Lagrange's formula in barycentric coordinates; sampler.h orders the nodes.
function polynomials({ degree, values, edges }) {
  const nodes = values.length / edges.length;
  const [first, second, third] = [0, 1, 2].map(() => new Float64Array(degree + 1).fill(1));
  return (patch, a, b) => {
    for (let k = 0; k < degree; k++) {
      first[k + 1] = first[k] * (degree * (1 - a - b) - k) / (k + 1);
      second[k + 1] = second[k] * (degree * a - k) / (k + 1);
      third[k + 1] = third[k] * (degree * b - k) / (k + 1);
    }
    let sum = 0;
    for (let j = 0, node = 0; node < nodes; j++)
      for (let i = 0; i + j <= degree; i++, node++)
        sum += values[patch * nodes + node] * first[degree - i - j] * second[i] * third[j];
    return sum;
  };
}
