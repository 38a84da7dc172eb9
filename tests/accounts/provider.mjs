// npm's oidc-provider on loopback, with a login page that takes any name and loads nothing else.
// Arguments: the folder that holds node_modules, the port, and the configuration as JSON.
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";

const [folder, port, configuration] = process.argv.slice(2);
const entry = createRequire(`${folder}/`).resolve("oidc-provider");
const { default: Provider } = await import(pathToFileURL(entry));

const provider = new Provider(`http://127.0.0.1:${port}`, {
  ...JSON.parse(configuration),
  features: { devInteractions: { enabled: false } },
  pkce: { required: () => true },
  // Every account claims the supervisor's email address, which must count for nothing.
  claims: { openid: ["sub", "email", "email_verified"] },
  conformIdTokenClaims: false,
  findAccount: (_context, sub) => ({
    accountId: sub,
    claims: () => ({ sub, email: "supervisor@lab.example", email_verified: true }),
  }),
  async loadExistingGrant({ oidc }) {
    const grant = new provider.Grant({ clientId: oidc.client.clientId, accountId: oidc.session.accountId });
    grant.addOIDCScope("openid");
    await grant.save();
    return grant;
  },
});

const protocol = provider.callback();
createServer(async (request, response) => {
  if (!request.url.startsWith("/interaction/")) return protocol(request, response);
  if (request.method === "GET") {
    response.setHeader("Content-Type", "text/html");
    return response.end('<form method="post"><input name="account"><button>Go on</button></form>');
  }
  const accountId = new URLSearchParams(await text(request)).get("account");
  const result = accountId ? { login: { accountId } } : { error: "access_denied" };
  await provider.interactionFinished(request, response, result);
}).listen(port, "127.0.0.1", () => console.log("ready"));
