declare module '*.css';

interface Window {
  keyrite: import('../shared/api').Bridge;
}
