// Unit 7 of modbus-serial, on loopback. Arguments: "tcp" or "ascii", then the registers in hex.
// "tcp" prints its port. modbus-serial has no ASCII server, so "ascii" stands before the TCP one
// on standard input and output, and frames with that library's LRC.
const net = require("net");
const readline = require("readline");
const Modbus = require("modbus-serial");
const lrc = require("modbus-serial/utils/lrc");

const [mode, hex] = process.argv.slice(2);
const registers = Buffer.from(hex, "hex");

function register(address) {
  if (2 * address >= registers.length) throw { modbusErrorCode: 2 };
  return registers.readUInt16BE(2 * address);
}

function serveAscii(port) {
  const inner = net.connect(port, "127.0.0.1");
  inner.on("data", (reply) => {
    const body = reply.subarray(6);
    const frame = Buffer.concat([body, Buffer.from([lrc(body)])]);
    process.stdout.write(`:${frame.toString("hex").toUpperCase()}\r\n`);
  });
  readline.createInterface({ input: process.stdin }).on("line", (line) => {
    const frame = Buffer.from(line.slice(1), "hex");
    const body = frame.subarray(0, -1);
    if (line[0] === ":" && lrc(body) === frame.at(-1)) {
      inner.write(Buffer.concat([Buffer.from([0, 1, 0, 0, 0, body.length]), body]));
    }
  });
}

const vector = {
  getHoldingRegister: register,
  getInputRegister: register,
  getDiscreteInput: (address) => address === 9,
};
const vacant = net.createServer().listen(0, "127.0.0.1", () => {
  const { port } = vacant.address();
  vacant.close(() => {
    new Modbus.ServerTCP(vector, { host: "127.0.0.1", port, unitID: 7 }).on("initialized", () => {
      if (mode === "ascii") serveAscii(port);
      process.stderr.write(`${port}\n`);
    });
  });
});
