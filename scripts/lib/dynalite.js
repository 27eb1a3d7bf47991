// Runs dynalite on a free loopback port with its data in the given directory, and prints the port.
// It ends when its standard input closes, so it cannot outlive the stack that started it.
import dynalite from "dynalite";

const server = dynalite({ path: process.argv[2], createTableMs: 0 });
// Node's default of five seconds closes connections just as the AWS SDK reuses them.
server.keepAliveTimeout = 0;
server.listen(0, "127.0.0.1", () => console.log(server.address().port));

const stop = () => {
  server.close(() => process.exit());
  server.closeAllConnections();
};
process.stdin.on("end", stop).resume();
process.on("SIGTERM", stop);
// A Ctrl-C reaches the whole process group; the stack ends its parts in order.
process.on("SIGINT", () => {});
