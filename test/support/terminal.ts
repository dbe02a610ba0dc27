import { runProgram } from './cli';

/**
 * Runs a program on a real terminal under `expect`. `dialogue` is a list of [text to wait for, line to type].
 * Returns the exit status and everything that appeared on the screen.
 */
export async function atTerminal(command, dialogue, options) {
  const literal = (text) =>
    `[encoding convertfrom utf-8 [binary decode hex {${Buffer.from(text).toString('hex')}}]]`;
  const script = [
    'set timeout 60',
    'set stty_init "rows 50 columns 200"',
    `spawn -noecho ${command.map(literal).join(' ')}`,
    ...dialogue.flatMap(([prompt, line]) => [
      `expect -exact ${literal(prompt)} {} timeout {exit 99} eof {exit 98}`,
      'sleep 0.3',
      `send -- ${literal(`${line}\r`)}`,
    ]),
    'expect eof',
    'exit [lindex [wait] 3]',
  ];
  return runProgram('expect', ['-c', script.join('\n')], options);
}
