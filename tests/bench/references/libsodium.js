// Times one bare Argon2id hash at Latchkey's parameters for each line that it reads, in milliseconds.

import { createInterface } from "node:readline";
import sodium from "sodium-native";

const [output, salt] = [Buffer.alloc(32), Buffer.alloc(16, 1)];
for await (const password of createInterface({ input: process.stdin })) {
  const start = performance.now();
  sodium.crypto_pwhash(output, Buffer.from(password), salt, 2, 19456 * 1024, sodium.crypto_pwhash_ALG_ARGON2ID13);
  console.log(performance.now() - start);
}
