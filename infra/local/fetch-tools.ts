// `npm run tools`: fetches what the tests need ahead of them, and prints how each tool is started.
import { nodeOfRelease } from "./node-releases.ts";
import { helmCommand, mongodbCommand, natsCommand } from "./tools.ts";

const commands = await Promise.all([natsCommand(), mongodbCommand(), helmCommand()]);
for (const command of commands) console.log(command.join(" "));
for (const major of [20, 24] as const) console.log(await nodeOfRelease(major));
