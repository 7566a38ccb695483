// A client built from the .proto file alone: npm install && node client.js
const { randomUUID } = require("node:crypto");
const path = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");
const { promisify } = require("node:util");
const grpc = require("@grpc/grpc-js");
const loader = require("@grpc/proto-loader");

const protos = loader.loadSync("evotell/v1/evotell.proto", {
  includeDirs: [process.argv[2] ?? path.join(__dirname, "../../proto")],
  enums: String,
  longs: Number,
  defaults: true,
});
const { StudyService } = grpc.loadPackageDefinition(protos).evotell.v1;
const address = process.env.EVOTELL_ADDRESS ?? "localhost:50051";
const service = new StudyService(address, grpc.credentials.createInsecure());

// Every attempt carries the same request key, so a call that did get through is not done twice.
async function call(method, request) {
  const keyed = { ...request, requestKey: { id: randomUUID() } };
  for (let attempt = 1; ; attempt++) {
    try {
      return await promisify(service[method]).call(service, keyed);
    } catch (error) {
      if (error.code !== grpc.status.UNAVAILABLE || attempt === 60) throw error;
      await sleep(1000);
    }
  }
}

function simulate({ span, ribs }) {
  return (span.real - 12.5) ** 2 + (ribs.integer - 7) ** 2;
}

async function main() {
  const study = "node-client";
  const parameters = [
    { name: "span", real: { low: 8, high: 14 } },
    { name: "ribs", integer: { low: 4, high: 20 } },
  ];
  await call("createStudy", { name: study, definition: { parameters, budget: 300, seed: 1 } });
  for (;;) {
    const ask = { study, count: 8, withParams: true, leaseSeconds: 600, evaluator: "node" };
    const { availability, trials } = await call("ask", ask);
    if (availability === "AVAILABILITY_FINISHED") break;
    const results = trials.map(({ id, attempt, params }) => ({
      trialId: id,
      attempt,
      value: simulate(params),
    }));
    const { receipts } = await call("tell", { study, results });
    for (const { detail } of receipts) if (detail) throw new Error(detail);
  }
  const { best } = (await call("getStudy", { study })).study.status;
  console.log("best", best.value, best.x);
}

main().finally(() => service.close());
