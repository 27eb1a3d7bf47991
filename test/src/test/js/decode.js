// Reads {jwts}, and prints their claims. The library throws on a signature that does not verify.
import { json } from 'node:stream/consumers';
import { decode } from '@nats-io/jwt';

const { jwts } = await json(process.stdin);
console.log(JSON.stringify(jwts.map((jwt) => decode(jwt))));
