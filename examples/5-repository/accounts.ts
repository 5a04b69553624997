export interface Transaction {
  debit(account: number, amount: number): Promise<void>;
  credit(account: number, amount: number): Promise<void>;
}

export interface Repository {
  create(name: string, openedAt: Date): Promise<number>;
  transaction(work: (tx: Transaction) => Promise<void>): Promise<void>;
}

export class Accounts {
  constructor(private readonly repo: Repository) {}

  async open(name: string, retries = 2): Promise<number> {
    try {
      return await this.repo.create(name, new Date());
    } catch (error) {
      if (retries === 0) throw error;
      return this.open(name, retries - 1);
    }
  }

  transfer(from: number, to: number, amount: number): Promise<void> {
    return this.repo.transaction(async (tx) => {
      await tx.debit(from, amount);
      await tx.credit(to, amount);
    });
  }
}
