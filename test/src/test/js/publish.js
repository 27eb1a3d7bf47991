// Reads {url, creds, subject}, and publishes one message with the official client.
import { json } from 'node:stream/consumers';
import { connect, credsAuthenticator } from '@nats-io/transport-node';

const { url, creds, subject } = await json(process.stdin);
const authenticator = credsAuthenticator(new TextEncoder().encode(creds));
const connection = await connect({ servers: url, authenticator });
connection.publish(subject, 'from JavaScript');
await connection.drain();
console.log('{}');
