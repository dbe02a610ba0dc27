import './styles/index.css';
import { createRoot } from 'react-dom/client';
import { App } from './App';

// A file dropped outside a drop zone must not be opened as a page.
for (const name of ['dragover', 'drop']) window.addEventListener(name, (event) => event.preventDefault());

const root = document.getElementById('root');
if (root) createRoot(root).render(<App />);
