/**
 * Wraps a question to the worker so that one is in flight at a time. Of those asked meanwhile, only the last
 * is put, so a page that falls behind skips ahead and builds no queue.
 */
export function latest<Question>(ask: (question: Question) => Promise<void>): (question: Question) => void {
  let next: [Question] | undefined;
  let busy = false;
  const work = async (): Promise<void> => {
    busy = true;
    try {
      while (next) {
        const [question] = next;
        next = undefined;
        await ask(question);
      }
    } finally {
      busy = false;
    }
  };
  return (question) => {
    next = [question];
    if (!busy) void work();
  };
}
