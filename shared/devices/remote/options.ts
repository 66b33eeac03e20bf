import * as z from "zod/mini";

/** How to reach devices. */
export interface ConnectionOptions {
  /** A file to take for the user's SSH configuration. */
  sshConfig?: string | undefined;
  /** How long a device may take over a login or a reply. Default: 30. */
  timeoutSeconds?: number | undefined;
  /** Answers a prompt of `ssh` for a password or passphrase, one at a time. Without it, there are none. */
  onPassword?: ((prompt: string) => Promise<string | undefined>) | undefined;
}

export const connectionShape = {
  sshConfig: z.optional(z.string()),
  timeoutSeconds: z.optional(z.number().check(z.gt(0), z.lte(3600))),
};
