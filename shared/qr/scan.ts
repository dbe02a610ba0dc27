/** What a file offers: a PNG or JPEG picture that is still to be searched, or the text of codes already scanned. */
export type Scan = { picture: Uint8Array } | { codes: string[] };
